"""The CBC solution that PuLP keeps with `keepFiles=True`, held against a model with the user's own names.

PuLP calls the variables X0000000 and so on. PuLP 3 numbers them by name, and PuLP 4 in the order of their
making, which a file does not record. So an order counts only if it gives the stated row activities.
"""

import re
from collections.abc import Sequence

from iipref.errors import InputError
from iipref.exact import magnitude
from iipref.formats.solutions.draft import Draft
from iipref.formats.solutions.positions import fits


def has_renamed(draft: Draft, names: Sequence[str]) -> bool:
    numbered = bool(names) and all(re.fullmatch("X[0-9]{7}", name) for name in names)
    return numbered and names[0] not in draft.columns


def assign(draft: Draft, records: Sequence[tuple[int, str, str]], activities: Sequence[str]) -> None:
    problem = draft.problem
    draft.form = "the solution file that PuLP kept"
    places = range(problem.n)
    by_name = sorted(places, key=problem.variables.__getitem__)
    by_number = sorted(
        places, key=lambda j: re.sub(r"\d+", lambda run: run[0].zfill(20), problem.variables[j])
    )
    fitting = []
    if [name for _, name, _ in records] == [f"X{j:07}" for j in places] and len(activities) == problem.m:
        for order in (by_name, by_number, list(places)):
            _put(draft, order, records)
            if fits(draft, activities):
                x = draft.columns.completed(draft.values)
                # PuLP drops the offset, and PuLP 4 negates a maximum.
                miss = magnitude(problem.value(x) - problem.offset) - magnitude(draft.objective or 0)
                fitting.append((len(problem.violations(x)), magnitude(miss), order))
    if not fitting:
        draft.line = records[0][0]
        raise InputError(
            "PuLP has renamed the variables, and we cannot tell which is which. Give the -pulp.mps file that "
            "it kept as the model, or the solved model itself to `iipref.check`"
        )
    _put(draft, min(fitting)[-1], records)


def _put(draft: Draft, order: Sequence[int], records: Sequence[tuple[int, str, str]]) -> None:
    for j, (draft.line, _, value) in zip(order, records, strict=True):
        draft.put(j, value)
