"""The options that several commands share, so that they mean the same in each."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import click

from iipref.solving import MOST_JOBS

_Command = TypeVar("_Command", bound=Callable[..., Any])


class Within(click.ParamType):  # type: ignore[type-arg]  # It is not generic in Click 8.2.
    """A finite number in a range. Click's own types would put the range in the help, as in "[x>0]"."""

    def __init__(self, allowed: click.IntRange | click.FloatRange, name: str = "number") -> None:
        self._allowed = allowed
        self.name = allowed.name = name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = self._allowed.convert(value, param, ctx)
        if isinstance(number, float) and not math.isfinite(number):
            self.fail(f"{value} is not a finite {self.name}.", param, ctx)
        return number


SECONDS = Within(click.FloatRange(0, min_open=True), "number of seconds")
COUNT = Within(click.IntRange(1), "whole number")

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
sense_option = click.option(
    "--sense", type=click.Choice(["max", "min"]), help="Override the file's objective sense."
)
jobs_option = click.option(
    "--jobs",
    "-j",
    type=Within(click.IntRange(1, MOST_JOBS), "whole number"),
    default=1,
    show_default=True,
    metavar="J",
    help="Share the work among J processes on this machine.",
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers instead."
)


def path_option(*names: str, metavar: str, help: str, **more: Any) -> Callable[[_Command], _Command]:
    """A flag that gives a `pathlib.Path`: of a folder if `metavar` is DIR, and else of a file."""
    from pathlib import Path

    kind = click.Path(file_okay=metavar != "DIR", dir_okay=metavar == "DIR", path_type=Path)
    return click.option(*names, type=kind, metavar=metavar, help=help, **more)


def time_limit_option(default: float | None, help_text: str) -> Callable[[_Command], _Command]:
    return click.option(
        "--time-limit", type=SECONDS, default=default, show_default=True, metavar="S", help=help_text
    )
