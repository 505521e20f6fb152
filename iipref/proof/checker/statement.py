"""How a certificate states a problem, and whether a given statement is about that problem."""

from collections.abc import Iterable, Sequence
from itertools import chain, compress, starmap

from iipref.errors import ProofError
from iipref.exact import Number, Vector, divide, primitive, shorten, sparse, to_text
from iipref.problem import Problem, Side
from iipref.proof.checker.certificate import Constraint, Statement


def interval_constraints(vector: Vector, lower: Side, upper: Side) -> list[Constraint]:
    if lower is not None and lower == upper:
        return [Constraint(vector, "=", lower)]
    below = [] if lower is None else [Constraint(vector, ">=", lower)]
    return below if upper is None else [*below, Constraint(vector, "<=", upper)]


def intervals(problem: Problem, with_free: bool = True) -> list[tuple[Vector, Side, Side]]:
    """The m rows, then the n variable bounds as unit rows, or only those of the variables that have one."""
    rows = list(zip(problem.rows, problem.lower, problem.upper, strict=True))
    bounds = enumerate(problem.bounds)
    return rows + [(((j, 1),), *sides) for j, sides in bounds if with_free or sides != (None, None)]


def statement_of(problem: Problem) -> Statement:
    """The problem as given: nothing is scaled, tightened or reordered."""
    return Statement(
        problem.variables,
        frozenset(compress(range(problem.n), problem.integer)),
        problem.sense,
        sparse(problem.c),
        tuple(chain.from_iterable(starmap(interval_constraints, intervals(problem, with_free=False)))),
    )


def match_statement(stated: Statement, problem: Problem) -> tuple[Sequence[int], Number]:
    """The problem's index of each stated variable, and the factor that its objective is stated with.

    Variables match by name where the names are the same, and else by position. The order and scale of
    the constraints do not matter, as other solvers choose their own. Nor does the objective's scale, which is
    negative if the sense is turned. Any other difference raises `ProofError`.
    """
    asked = statement_of(problem)
    order: Sequence[int] = range(problem.n)
    if stated == asked:
        return order, 1
    if len(stated.variables) != problem.n:
        raise _mismatch(f"it has {len(stated.variables)} variables, and the problem has {problem.n}")
    for prefix in ("t_", ""):  # SCIP puts t_ before each name.
        position = {prefix + name: j for j, name in enumerate(asked.variables)}
        if position.keys() == set(stated.variables):
            order = [position[name] for name in stated.variables]
    for j in sorted({order[j] for j in stated.integers} ^ asked.integers):
        kind = "continuous" if j in asked.integers else "an integer"
        raise _mismatch(f"it takes {asked.variables[j]} to be {kind}")
    objective, sign = _reordered(stated.objective, order), 1 if stated.sense == asked.sense else -1
    (direction, their_scale), (wanted, our_scale) = primitive(objective), primitive(asked.objective)
    if direction != tuple((j, sign * cost) for j, cost in wanted):
        if direction == wanted:
            raise _mismatch(f"its sense is {stated.sense}, and the problem's is {asked.sense}")
        raise _mismatch(f"its objective is {describe_vector(objective, asked.variables)}")
    factor = divide(sign * our_scale, their_scale)
    theirs = _halfspaces(each._replace(vector=_reordered(each.vector, order)) for each in stated.constraints)
    ours = _halfspaces(asked.constraints)
    for holder, one, other in (("the problem", ours, theirs), ("the certificate", theirs, ours)):
        for halfspace, constraint in one.items():
            if halfspace not in other:
                raise _mismatch(f"only {holder} has {describe(constraint, asked.variables)}")
    return order, factor


def _mismatch(difference: str) -> ProofError:
    return ProofError(f"the certificate is about another problem: {difference}")


def _reordered(vector: Vector, order: Sequence[int]) -> Vector:
    return tuple(sorted((order[j], value) for j, value in vector))


def _halfspaces(constraints: Iterable[Constraint]) -> dict[Constraint, Constraint]:
    """Each `≤` half in a scale-free form, with the constraint that it is from. `0 ≤ 0` is only padding."""
    halves = {}
    for constraint in constraints:
        vector, factor = primitive(constraint.vector)
        for sign in {"<=": [1], ">=": [-1], "=": [1, -1]}[constraint.relation]:
            signed = tuple((j, sign * value) for j, value in vector)
            halves[Constraint(signed, "<=", sign * factor * constraint.side)] = constraint
    halves.pop(Constraint((), "<=", 0), None)
    return halves


def describe_vector(vector: Vector, names: Sequence[str]) -> str:
    terms = " + ".join(f"{shorten(to_text(value))} {names[j]}" for j, value in vector)
    return shorten(terms.replace("+ -", "- "), 200) or "0"


def describe(constraint: Constraint, names: Sequence[str]) -> str:
    vector, relation, side = constraint
    return f"{describe_vector(vector, names)} {relation} {shorten(to_text(side))}"
