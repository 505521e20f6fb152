"""Reading a solution file in whichever form its text shows."""

import importlib
import re

from iipref import files
from iipref.errors import InputError
from iipref.formats.solutions.solution import Solution
from iipref.formats.source import Source
from iipref.problem import Problem

# Each pattern is matched at the start of the text, whatever the case. The first to fit decides.
_WRITERS = {
    "highs": r"model status\s*\n\s*[a-z ]+(\n|$)|columns *\n|\d+ \d+ : number of columns",
    "scip": r"solution status:|objective value:|no solution available",
    "python_mip": r"feasible solution - objective [-+\d.]",
    "cbc": r".* - objective value",
    "glpk": r"(c( .*)?\n)*s (mip|bas|ipt) \d+ \d+ |problem:.*\n\s*rows: ",
    "gurobi": r"# (solution for model|mip start)",
    "cplex": r"(?=<)(?s:.*?)<cplexsolution",
    "xpress": (
        r"name\b.*\n\s*([cs] +\S.* \S+ *\n(?s:.*)endata|endata)|endata\b|name {10}.*\n +c "
        r'|problem statistics|1,".*","[nlgerc]","[a-z]{2}",'
    ),
    "named_json": r"\{|\[(?!\w+\][ \t]+\S+(\n|$))",
}
_LP_SOLVE = r"(?m)\n(Value of objective function: |Actual values of the variables:|This problem is \w+ *$)"
_NOT_READ = {
    r"<": "XML, but not CPLEX's",
    r"(min|max)(imi[sz]e)? *\n|\\|name\b.*\n(objsense.*\s+(\w+\s+)?)?rows\b|rows *\n": (
        "a model, not a solution"
    ),
    r"(%.*\n)*ver 1\.\d\s+var |iipref-": "a certificate, not a solution; give it to `iipref verify`",
    r"(.*\n){1,9}options\n\d+\n": "AMPL's .sol form, which has no names; have the solver write its own form",
    r"name +:.*\nproblem status +:": "MOSEK's form, which is not read; save the names and values as CSV",
    r"(#.*\n)*problem: *\n- ": "Pyomo's results file, which is not read; give the model to `iipref.check`",
    r"status: ([a-z]+|mpsolver_\w+)\n(.*\n)*?(solution|variable_value): ": (
        "an OR-Tools response, which is not read; give the model and its solver to `iipref.check`"
    ),
    r'".*",( *-?\d+,){3}"[a-z]",': "Xpress's header file; give the .asc or .slx file beside it",
    r"highs(_basis_file| v)": "a basis, not a solution",
}
_HEAD = 4000  # characters that the patterns see: enough for any header, and quick on a huge file


def read_solution(path: files.Path, problem: Problem, *, allow_empty: bool = False) -> Solution:
    """Read a solution to `problem`, under its own names or those that a model file gave it.

    A name that is absent is 0. So a program may write nothing for the origin, which `allow_empty` accepts.
    """
    from iipref.formats.solutions.draft import Draft

    text = files.read_text(path)
    # Text from a web page or a mail has no-break spaces for blanks.
    if "\xa0" in text and not any("\xa0" in name for name in problem.variables):
        text = text.replace("\xa0", " ")
    source = Source(files.display_name(path), text)
    draft = Draft(source, problem)
    if not (draft.lines or allow_empty):
        raise source.error(1, "the file is empty")
    head = source.text.lstrip()[:_HEAD]
    writer = next((name for name, opening in _WRITERS.items() if re.match(opening, head, re.I)), "")
    if writer == "named_json" and (key := re.search(r'"(SolutionInfo|CPLEXSolution)"\s*:\s*\{', source.text)):
        writer = "gurobi" if key[1] == "SolutionInfo" else "cplex"
    writer = writer or ("lp_solve" if re.search(_LP_SOLVE, f"\n{text}") else "plain")
    try:
        importlib.import_module(f"iipref.formats.solutions.readers.{writer}").read(draft)
    except InputError as error:
        known = (what for opening, what in _NOT_READ.items() if re.match(opening, head, re.I))
        if writer == "plain" and (what := next(known, "")):
            raise source.error(draft.lines[0][0], f"this is {what}") from None
        if str(error).startswith(f"{source.name}, line "):
            raise
        place = f"{source.name}, line {draft.line}" if draft.line else source.name
        raise InputError(f"{place}: {error}") from None
    solution = draft.solution()
    source.show_warnings()
    return solution
