"""The options that several commands share, so that they mean the same in each."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import click

from iipref.solving import MOST_JOBS

_Command = TypeVar("_Command", bound=Callable[..., Any])


class Finite(click.FloatRange):
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number: float = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite {self.name}.", param, ctx)
        return number


class _Seconds(Finite):
    name = "number of seconds"


SECONDS = _Seconds(min=0, min_open=True)

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
sense_option = click.option(
    "--sense", type=click.Choice(["max", "min"]), help="Override the file's objective sense."
)
jobs_option = click.option(
    "--jobs",
    "-j",
    type=click.IntRange(1, MOST_JOBS),
    default=1,
    show_default=True,
    metavar="J",
    help="Processes here.",
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers instead."
)


def time_limit_option(default: float | None, help_text: str) -> Callable[[_Command], _Command]:
    return click.option(
        "--time-limit", type=SECONDS, default=default, show_default=True, metavar="S", help=help_text
    )
