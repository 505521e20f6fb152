"""Values that come with no names. The row activities in their file show whether they are in our order."""

from collections.abc import Sequence
from fractions import Fraction

from iipref.errors import InputError
from iipref.exact import Number, magnitude
from iipref.formats.models.portable import is_written_unscaled
from iipref.formats.solutions.draft import Draft, Lines

# Far above a solver's noise, and far below what two swapped values change.
_NOISE = Fraction(1, 10**5)


def put_in_order(draft: Draft, values: Lines, activities: Sequence[str] | None) -> None:
    """Take the values in the order of the model's variables, but for slacks that only its LP file has."""
    problem = draft.problem
    order = list(range(problem.n))
    if len(values) == problem.n + 1 and (problem.offset or not order):  # The constant of our own LP file.
        order.append(problem.n)
    elif len(values) < problem.n:
        order = [j for j in order if j not in draft.columns.range_slacks]
    if len(order) != len(values):
        raise InputError(f"{draft.form} has {len(values)} values, but the model has {problem.n} variables")
    for j, text in zip(order, draft.each(values), strict=True):
        draft.put(j, text)
    if activities is None or fits(draft, activities):
        return
    draft.line = values[0][0] if values else 1
    # An LP file lists first the variables that have costs, so only the others can be out of order.
    if not all(problem.c[j] for j in order if j < problem.n):
        raise InputError(
            f"{draft.form} has no names, and in the model's order its values do not give the row "
            "activities that it states. Use the model file that was solved, or a form with names"
        )
    draft.warn("these values do not give the row activities that the file states")


def fits(draft: Draft, activities: Sequence[str]) -> bool:
    """Whether the rows' activities are those stated, in any order, or cannot be compared with them."""
    problem, slacks = draft.problem, draft.columns.range_slacks
    if len(activities) != problem.m or not all(
        map(is_written_unscaled, problem.rows, problem.lower, problem.upper)
    ):
        return True
    x, errors = draft.columns.completed(draft.values), draft.errors(draft.printed_style())
    left_out = slacks.keys() - draft.values.keys()
    computed: list[tuple[Number, Number]] = []
    for row in problem.rows:
        terms = [(value * x[j], magnitude(value) * errors[j]) for j, value in row if j not in left_out]
        slack = _NOISE + sum(_NOISE * magnitude(term) / 10 + error for term, error in terms)
        computed.append((sum(term for term, _ in terms), slack))
    stated = sorted(draft.source.numerals[text] for text in activities)
    return all(
        magnitude(value - other) <= slack
        for (value, slack), other in zip(sorted(computed), stated, strict=True)
    )
