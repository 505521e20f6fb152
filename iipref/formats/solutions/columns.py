"""Which variable a solver means by a name, and what the variables that it leaves out are worth."""

import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping

from iipref.errors import InputError
from iipref.exact import Number, divide, dot
from iipref.formats.models.names import constant_name, written_names
from iipref.formats.source import quoted, suggestion
from iipref.problem import Problem

# What CPLEX, Gurobi and GLPK call the variable that turns a ranged row into an equation in their LP files.
_RANGE_SLACK = re.compile(r"Rg.+|~r_[0-9]+")
# An LP file cannot hold some characters, so its writer spells x[a-b c] as x(a~b_c), unlike its solution.
_AS_IN_LP = str.maketrans("[]- ", "()~_")


def _respelling(name: str) -> str:
    """Some editors also part an accent from its letter."""
    return unicodedata.normalize("NFC", name).translate(_AS_IN_LP)


class Columns:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.own = {name: j for j, name in enumerate(problem.variables)}

    def __contains__(self, name: str) -> bool:
        return self.get(name) is not None

    def get(self, name: str) -> int | None:
        """The index of the variable. The one that carries the offset in our LP files comes after the last."""
        j = self.own.get(name)
        if j is None:
            j = self._aliases.get(name)
        return self._respelled.get(_respelling(name)) if j is None else j

    def find(self, name: str) -> int:
        j = self.get(name)
        if j is None:
            raise InputError(f"the model has no variable {quoted(name)}{suggestion(name, self.own)}")
        return j

    @functools.cached_property
    def _respelled(self) -> dict[str, int]:
        spellings = [_respelling(name) for name in self.own]
        counts = Counter(spellings)
        return {name: j for j, name in enumerate(spellings) if counts[name] == 1}

    @functools.cached_property
    def _aliases(self) -> dict[str, int]:
        forms = (written_names(self.problem, form) for form in ("lp", "mps"))
        names = {name: j for form in forms for j, name in enumerate(form)}
        return names | {constant_name(self.problem): self.problem.n}

    @functools.cached_property
    def range_slacks(self) -> dict[int, int]:
        """Each variable that only stands for the range of a row, with that row."""
        problem = self.problem
        named = {
            j
            for j, name in enumerate(problem.variables)
            if _RANGE_SLACK.fullmatch(name) and not (problem.c[j] or problem.integer[j])
        }
        places = [(j, i) for i, row in enumerate(problem.rows) for j, _ in row if j in named] if named else []
        rows_of, slacks_in = Counter(j for j, _ in places), Counter(i for _, i in places)
        return {
            j: i
            for j, i in places
            if rows_of[j] == slacks_in[i] == 1 and problem.lower[i] == problem.upper[i] is not None
        }

    def open_ones(self, given: Mapping[int, Number]) -> list[int]:
        """The variables that are neither given nor fixed."""
        bounds = enumerate(self.problem.bounds)
        return [j for j, (lower, upper) in bounds if j not in given and (lower is None or lower != upper)]

    def completed(self, given: Mapping[int, Number]) -> tuple[Number, ...]:
        """What is left out is 0, but a fixed variable has its value, and a range's slack fills its row."""
        problem = self.problem
        x = [
            given.get(j, lower if lower is not None and lower == upper else 0)
            for j, (lower, upper) in enumerate(problem.bounds)
        ]
        for j, i in self.range_slacks.items() if len(given) < problem.n else ():
            if j not in given:
                row, (lower, upper) = problem.rows[i], problem.bounds[j]
                value = x[j] + divide((problem.lower[i] or 0) - dot(row, x), dict(row)[j])
                # Kept within its bounds, so that a broken range is reported as a broken row.
                value = value if lower is None else max(value, lower)
                x[j] = value if upper is None else min(value, upper)
        return tuple(x)
