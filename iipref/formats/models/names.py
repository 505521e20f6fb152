"""Which names MPS and LP files hold safely in every reader, and the aliases for the others."""

import re
from collections.abc import Sequence

from iipref.problem import Problem

PLACEHOLDERS = ("__dummy", "ONE_VAR_CONSTANT", "Constant")
"""What PuLP, Pyomo and Gurobi call the fixed variable that they add to a model."""

# HiGHS takes a word that begins as inf or nan for a number, and e1 can be taken for an exponent.
_SAFE = {
    "mps": r"[A-Za-z_][A-Za-z0-9_.,#()\[\]-]{0,63}",
    "lp": r"(?i:(?!inf|nan|e\d))[A-Za-z_][A-Za-z0-9_.,#()]{0,63}",
}
_RESERVED = frozenset(
    """
    name objsense objsence objsens objname rows columns rhs ranges bounds endata marker sos sets quadobj
    qmatrix qsection qcmatrix csection indicators gencons pwlobj pwlnam pwlcon lazycons usercuts delayedrows
    modelcuts rng bnd max maximize maximise maximum min minimize minimise minimum subject such st s.t. st.
    bound free general generals gen integer integers int binary binaries bin semi semis s1 s2 lazy user end
    """.split()  # noqa: SIM905
) | {name.lower() for name in PLACEHOLDERS}


def written_names(problem: Problem, format: str) -> tuple[str, ...]:
    """The variables' names as a "json", "mps" or "lp" file holds them.

    >>> written_names(Problem([1, 1, 1], variables=["x", "y[1]", "a b"]), "lp")
    ('x', 'v2', 'v3')
    """
    return problem.variables if format == "json" else safe_names(problem.variables, format, "v")


def constant_name(problem: Problem) -> str:
    """The variable, fixed at 1, that carries the offset in an LP file."""
    return fresh("iipref_constant", set(problem.variables))


def safe_names(names: Sequence[str], format: str, prefix: str) -> tuple[str, ...]:
    """An alias is none of `names` and is the same in each format, so it can always be mapped back."""
    is_safe = re.compile(_SAFE[format]).fullmatch
    taken = set(names)
    return tuple(
        name if is_safe(name) and name.lower() not in _RESERVED else fresh(f"{prefix}{number}", taken)
        for number, name in enumerate(names, 1)
    )


def fresh(wanted: str, taken: set[str]) -> str:
    """`wanted`, or the like of it, which was not in `taken` and now is."""
    name, number = wanted, len(taken)
    while name in taken:
        name, number = f"{wanted}_{number}", number + 1
    taken.add(name)
    return name
