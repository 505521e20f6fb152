"""The flags that name other people's solvers, for the commands that run them."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

from iipref.cli.options import Within, jobs_option, path_option, scheduler_option
from iipref.crosscheck.protocol import DEFAULT_TOLERANCE

if TYPE_CHECKING:
    from iipref.crosscheck.running.session import Solver

_MOST_VARIANTS = 64  # of one solver, each of which keeps a process


def complete_oracle(_: click.Context, __: click.Parameter, start: str) -> list[str]:
    from iipref.crosscheck.running.adapters import oracle_names

    return [name for name in oracle_names() if name.startswith(start)]


_OPTIONS = [
    click.option(
        "--oracle",
        "oracles",
        multiple=True,
        metavar="NAME",
        shell_complete=complete_oracle,
        help="A solver from 'iipref oracles'.",
    ),
    click.option(
        "--command",
        "commands",
        multiple=True,
        metavar="CMD",
        help="A program, with {mps}, {lp} or {json} for the model and {sol} for the file that it writes.",
    ),
    click.option(
        "--option",
        "options",
        multiple=True,
        metavar="[NAME:]KEY=VALUE",
        help="An option in the solver's own words, for all solvers or for the one named.",
    ),
    click.option(
        "--vary", multiple=True, metavar="[NAME:]KEY=A,B", help="Try each of these values of an option."
    ),
    click.option(
        "--tolerance",
        type=Within(click.FloatRange(0, 1, max_open=True)),
        default=DEFAULT_TOLERANCE,
        show_default=True,
        metavar="T",
        help="By how much continuous values may break a row, and what a --command or --solution is allowed "
        "before a fault is called plain; 0 if it is exact.",
    ),
    click.option("--solver-version", default="unknown", metavar="TEXT", help="The version of a --command."),
]


def solver_options(default_to_oracles: Callable[[dict[str, Any]], bool]) -> Callable[[Any], Any]:
    """Add the flags, and hand the command `solvers` in their place.

    Where none is named, `default_to_oracles` says from the other arguments whether to take CP-SAT and CBC.
    """

    def decorate(command: Callable[..., int]) -> Callable[..., int]:
        @functools.wraps(command)
        def with_solvers(**arguments: Any) -> int:
            from iipref.crosscheck.running.session import DEFAULT_ORACLES

            keys = ("oracles", "commands", "options", "vary", "tolerance", "solver_version")
            oracles, commands, *rest = (arguments.pop(key) for key in keys)
            if not (oracles or commands) and default_to_oracles(arguments):
                oracles = DEFAULT_ORACLES
            return command(solvers=_solvers(oracles, commands, *rest), **arguments)

        return functools.reduce(lambda wrapped, option: option(wrapped), reversed(_OPTIONS), with_solvers)

    return decorate


def batch_options(command: Callable[..., int]) -> Callable[..., int]:
    """The flags of a command that checks many models."""
    junit = path_option("--junit", metavar="FILE", help="Write a JUnit file too.")
    return jobs_option(scheduler_option(junit(command)))


def _solvers(
    oracles: Sequence[str],
    commands: Sequence[str],
    options: Sequence[str],
    vary: Sequence[str],
    tolerance: float,
    version: str,
) -> list["Solver"]:
    from iipref.crosscheck.running.session import Solver

    named = [*map(Solver, dict.fromkeys(oracles)), *Solver.of_commands(commands, version)]
    named = [dataclasses.replace(solver, tolerance=tolerance) for solver in named]
    settings = [_setting(text, "--option", named) for text in options]
    settings += [_setting(text, "--vary", named) for text in vary]
    solvers = []
    for solver in named:
        choices = {key: values for owner, key, values in settings if owner in ("", solver.name)}
        if math.prod(map(len, choices.values())) > _MOST_VARIANTS:
            raise click.UsageError(f"--vary gives {solver.name} more than {_MOST_VARIANTS} combinations.")
        for values in itertools.product(*choices.values()):
            solvers.append(dataclasses.replace(solver, options=tuple(zip(choices, values, strict=True))))
    return solvers


def _setting(text: str, flag: str, solvers: Sequence["Solver"]) -> tuple[str, str, list[str]]:
    """Whose option it is, its key, and its values."""
    head, equals, value = text.partition("=")
    owner, _, key = head.rpartition(":")
    if not (key and equals):
        raise click.BadParameter(f"{text!r} is not of the form KEY=VALUE.", param_hint=flag)
    if not any(owner in ("", solver.name) for solver in solvers):
        raise click.BadParameter(f"{text!r} is for no solver that was named.", param_hint=flag)
    return owner, key, list(dict.fromkeys(value.split(","))) if flag == "--vary" else [value]
