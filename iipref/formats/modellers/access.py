"""Which library an object is from."""

import importlib
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from iipref.errors import InputError
from iipref.formats.solutions.solution import Solution
from iipref.problem import Problem

# Our module for each class, which goes by the start of its module's name and its own name.
_MODELS = {
    ("pulp", "LpProblem"): "pulp",
    ("pyomo.core.base", "BlockData"): "pyomo",
    ("highspy", "_Highs"): "highs",
    ("highspy", "HighsModel"): "highs",
    ("highspy", "HighsLp"): "highs",
    ("pyscipopt", "Model"): "scip",
    ("ortools.sat", "CpModel"): "cpsat",
    ("ortools.math_opt", "Model"): "mathopt",
    ("ortools.linear_solver.pywraplp", "Solver"): "pywraplp",
}
_ANSWERS = {
    ("pulp", "LpSolveStats"): "pulp",
    ("pyomo", "SolverResults"): "pyomo",
    ("pyomo", "Results"): "pyomo",
    ("ortools.sat", "CpSolver"): "cpsat",
    ("ortools.sat", "CpSolverResponse"): "cpsat",
    ("ortools.math_opt", "SolveResult"): "mathopt",
}


def from_model(model: Any) -> Problem:
    """The `Problem` of a PuLP, Pyomo, highspy, PySCIPOpt or OR-Tools (CP-SAT, MathOpt, pywraplp) model.

    Names, sense and objective constant are kept. What is not linear raises an `InputError` that names it.
    """
    problem: Problem = _module(model).problem(model)
    return problem


def from_pulp(model: Any) -> Problem:
    """The `Problem` of a PuLP 3 or 4 `LpProblem`, with its names, sense and objective constant."""
    if not all(hasattr(model, part) for part in ("variables", "constraints", "objective", "sense")):
        raise InputError(f"expected a PuLP LpProblem, not {type(model).__name__}")
    from iipref.formats.modellers import pulp

    return pulp.problem(model)


def held_solution(model: Any, answer: Any = None) -> Solution:
    """The answer of a solved model, for the variables of `from_model(model)`; "unknown" if it has none.

    `answer` is what the library keeps beside the model: a `CpSolver`, or what a `solve` has returned.
    """
    module = _module(model)
    if answer is not None and answer is not model and _library(answer, _ANSWERS) != _library(model, _MODELS):
        raise InputError(f"a {type(answer).__name__} is not the answer to a {type(model).__name__}")
    solution: Solution = module.solution(model, None if answer is model else answer)
    return solution


def is_library_answer(value: object) -> bool:
    return bool(_library(value, _ANSWERS))


def _library(value: object, classes: Mapping[tuple[str, str], str]) -> str:
    for kind in type(value).__mro__:
        for (package, name), library in classes.items():
            if kind.__name__ == name and kind.__module__.startswith(package):
                return library
    return ""


def _module(model: object) -> ModuleType:
    if library := _library(model, _MODELS):
        return importlib.import_module(f"iipref.formats.modellers.{library}")
    raise InputError(
        "expected a model of PuLP, Pyomo (pyomo.environ), highspy, PySCIPOpt or OR-Tools, not "
        f"{type(model).__name__}; from any other library, write an MPS or LP file"
    )
