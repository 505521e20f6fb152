"""Lets a notebook display problems and results, so that the data need not know how it is shown."""

from iipref.problem import Problem
from iipref.result import Result


def _problem_as_latex(problem: Problem) -> str:
    from iipref.display import latex

    return latex.problem(problem)


def _result_as_latex(result: Result) -> str:
    from iipref.display import latex

    return latex.result(result)


def install_displays() -> None:
    for kind, display in ((Problem, _problem_as_latex), (Result, _result_as_latex)):
        setattr(kind, "_repr_latex_", display)  # noqa: B010 - the classes do not declare it
