"""Random models built in each library, solved there, and taken through `iipref.from_model`.

    python -m benchmarks.libraries [--count 200] [LIBRARY]...

Each must come through as the problem that was built, with the status and optimum that the library's solver
gives. That is HiGHS for Pyomo and MathOpt, SCIP for pywraplp, and CBC for PuLP (or HiGHS if CBC differs).
"""

import argparse
import math
import random
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import iipref
from iipref import Problem
from iipref.exact import Number, Vector
from iipref.formats import Solution, held_solution
from iipref.problem import Side

Solved = tuple[Any, Any]
"""A library's model, and what it keeps beside it."""


def random_problem(seed: int, whole: bool) -> Problem:
    """Every kind of bound and side, around a planted point; now and then infeasible, or unbounded."""
    generator = random.Random(seed)
    n, scale = generator.randint(1, 7), 1 if whole else Fraction(1, 4)
    point = [generator.randint(-4, 6) for _ in range(n)]

    def interval(centre: Number, may_be_open: bool) -> tuple[Side, Side]:
        lower, upper = centre - generator.randint(0, 9) * scale, centre + generator.randint(0, 9) * scale
        open_ones: list[tuple[Side, Side]] = [(None, upper), (lower, None)] if may_be_open else []
        return generator.choice([*[(lower, upper)] * 4, (centre, centre), *open_ones])

    integer = [whole or generator.random() < 0.6 for _ in point]
    bounds = [interval(value, not whole) for value in point]
    # Solvers round an integer's bounds, as they may.
    bounds = [
        (lower and math.ceil(lower), upper and math.floor(upper)) if is_integer else (lower, upper)
        for (lower, upper), is_integer in zip(bounds, integer, strict=True)
    ]
    rows = [[generator.randint(-9, 9) * scale for _ in point] for _ in range(generator.randint(1, 5))]
    rows[0] = [entry or 1 for entry in rows[0]]
    centres = [sum(a * x for a, x in zip(row, point, strict=True)) for row in rows]
    sides = [interval(centre + generator.choice([0] * 12 + [30]), True) for centre in centres]
    return Problem(
        [generator.randint(-20, 20) * (1 if whole and seed % 2 else Fraction(1, 10)) for _ in point],
        rows,
        [lower for lower, _ in sides],
        [upper for _, upper in sides],
        generator.choice(["max", "min"]),
        offset=generator.choice([0, 7, -3]),
        bounds=bounds,
        integer=integer,
    )


def _plain(value: Side, missing: Any = None) -> Any:
    return missing if value is None else value if isinstance(value, int) else float(value)


def _variables(problem: Problem, infinity: Any) -> Iterator[tuple[str, Any, Any, bool]]:
    for name, (lower, upper), integer in zip(problem.variables, problem.bounds, problem.integer, strict=True):
        yield name, _plain(lower, infinity and -infinity), _plain(upper, infinity), integer


def _sum(vector: Vector, x: Sequence[Any]) -> Any:
    return sum(_plain(value) * x[j] for j, value in vector or [(0, 0)])


def _objective(problem: Problem, x: Sequence[Any]) -> Any:
    return _sum(tuple(enumerate(problem.c)), x) + _plain(problem.offset)


def _constraints(problem: Problem, x: Sequence[Any]) -> Iterator[Any]:
    """As users write them, with a constant on the left now and then."""
    for i, (row, lower, upper) in enumerate(zip(problem.rows, problem.lower, problem.upper, strict=True)):
        shift = i % 2
        if lower is not None and lower == upper:
            yield _sum(row, x) + shift == _plain(lower + shift)
            continue
        if lower is not None:
            yield _sum(row, x) + shift >= _plain(lower + shift)
        if upper is not None:
            yield _sum(row, x) + shift <= _plain(upper + shift)


def in_pulp(problem: Problem, by_highs: bool = False) -> Solved:
    import pulp

    model = pulp.LpProblem("random", pulp.LpMaximize if problem.sense == "max" else pulp.LpMinimize)
    x = [
        model.add_variable(name, lower, upper, "Integer" if integer else "Continuous")
        for name, lower, upper, integer in _variables(problem, None)
    ]
    model += _objective(problem, x)
    for constraint in _constraints(problem, x):
        model += constraint
    cbc = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    solver = pulp.HiGHS(msg=False, gapRel=0) if by_highs else pulp.COIN_CMD(path=cbc, msg=False, gapRel=0)
    stats = model.solve(solver)
    return model, None if isinstance(stats, int) else stats


def highs_for_pyomo() -> Any:
    """Before the interface "highs" there was only "appsi_highs"."""
    import pyomo.environ as pyomo

    return pyomo.SolverFactory("highs" if "highs" in pyomo.SolverFactory else "appsi_highs")


def in_pyomo(problem: Problem) -> Solved:
    import pyomo.environ as pyomo

    model = pyomo.ConcreteModel()
    x = []
    for name, lower, upper, integer in _variables(problem, None):
        x.append(pyomo.Var(bounds=(lower, upper), domain=pyomo.Integers if integer else pyomo.Reals))
        model.add_component(name, x[-1])
    model.rows = pyomo.ConstraintList()
    for row, lower, upper in zip(problem.rows, problem.lower, problem.upper, strict=True):
        model.rows.add((_plain(lower), _sum(row, x), _plain(upper)))
    model.goal = pyomo.Objective(expr=_objective(problem, x), sense=-1 if problem.sense == "max" else 1)
    results = highs_for_pyomo().solve(model, load_solutions=False, options={"mip_rel_gap": 0})
    if pyomo.check_optimal_termination(results):
        model.solutions.load_from(results)
    return model, results


def in_highspy(problem: Problem) -> Solved:
    import highspy

    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0)
    x = [
        (model.addIntegral if integer else model.addVariable)(lower, upper, name=name)
        for name, lower, upper, integer in _variables(problem, math.inf)
    ]
    for constraint in _constraints(problem, x):
        model.addConstr(constraint)
    (model.maximize if problem.sense == "max" else model.minimize)(_objective(problem, x))
    return model, None


def in_pyscipopt(problem: Problem) -> Solved:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    x = [
        model.addVar(name, "I" if integer else "C", lower, upper)
        for name, lower, upper, integer in _variables(problem, None)
    ]
    for constraint in _constraints(problem, x):
        model.addCons(constraint)
    model.setObjective(_objective(problem, x), f"{problem.sense}imize")
    model.optimize()
    return model, None


def in_cpsat(problem: Problem) -> Solved:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    x = [model.new_int_var(lower, upper, name) for name, lower, upper, _ in _variables(problem, None)]
    for constraint in _constraints(problem, x):
        model.add(constraint)
    (model.maximize if problem.sense == "max" else model.minimize)(_objective(problem, x))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.solve(model)
    return model, solver


def in_mathopt(problem: Problem) -> Solved:
    from ortools.math_opt.python import mathopt  # type: ignore[import-untyped]

    model = mathopt.Model()
    x = [
        model.add_variable(lb=lower, ub=upper, is_integer=integer, name=name)
        for name, lower, upper, integer in _variables(problem, math.inf)
    ]
    for constraint in _constraints(problem, x):
        model.add_linear_constraint(constraint)
    model.set_linear_objective(_objective(problem, x), is_maximize=problem.sense == "max")
    return model, mathopt.solve(model, mathopt.SolverType.HIGHS)


def in_pywraplp(problem: Problem) -> Solved:
    from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

    model = pywraplp.Solver.CreateSolver("SCIP")
    x = [
        model.Var(lower, upper, integer, name)
        for name, lower, upper, integer in _variables(problem, math.inf)
    ]
    for constraint in _constraints(problem, x):
        model.Add(constraint)
    (model.Maximize if problem.sense == "max" else model.Minimize)(_objective(problem, x))
    model.Solve()
    return model, None


LIBRARIES: dict[str, Callable[[Problem], Solved]] = {
    build.__name__.removeprefix("in_"): build
    for build in (in_pulp, in_pyomo, in_highspy, in_pyscipopt, in_cpsat, in_mathopt, in_pywraplp)
}


def _agrees(held: Solution, taken: Problem, truth: iipref.Result) -> bool:
    status = "optimal" if held.stopped == "gap" else held.status  # Some builds of CBC say so at a gap of 0.
    if truth.status not in status.split("-or-"):
        return False
    values = [] if held.x is None else [taken.value(held.x), held.objective or taken.value(held.x)]
    return all(math.isclose(value, truth.objective or 0, abs_tol=1e-5) for value in values)


def _half_spaces(problem: Problem) -> set[tuple[Vector, Number]]:
    """The rows in a form that does not depend on how they were split, or which way they were turned."""
    return {
        (tuple((j, sign * value) for j, value in row), sign * side)
        for row, lower, upper in zip(problem.rows, problem.lower, problem.upper, strict=True)
        for sign, side in ((-1, lower), (1, upper))
        if side is not None and row
    }


def outcome(library: str, seed: int) -> str:
    """The status that both sides agree on, or what differs."""
    built = random_problem(seed, whole=library == "cpsat")
    model, answer = LIBRARIES[library](built)
    taken = iipref.from_model(model)
    parts = ("c", "offset", "sense", "bounds", "integer", "variables")
    if any(getattr(taken, part) != getattr(built, part) for part in parts) or _half_spaces(
        taken
    ) != _half_spaces(built):
        return "MISREAD"
    truth = iipref.solve(taken)
    if _agrees(held_solution(model, answer), taken, truth):
        return truth.status
    if library == "pulp" and _agrees(held_solution(*in_pulp(built, by_highs=True)), taken, truth):
        return f"{truth.status} by HiGHS"
    return "DIFFERS"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("libraries", nargs="*", metavar="LIBRARY", help=", ".join(LIBRARIES))
    parser.add_argument("--count", type=int, default=200)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", DeprecationWarning)
    failed = False
    for library in arguments.libraries or LIBRARIES:
        outcomes = [outcome(library, seed) for seed in range(arguments.count)]
        print(f"{library}: {', '.join(f'{count} {word}' for word, count in Counter(outcomes).most_common())}")
        if seeds := [seed for seed, word in enumerate(outcomes) if word.isupper()]:
            failed = True
            print(f"  at the seeds {seeds}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
