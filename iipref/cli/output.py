"""How every command prints: exit codes, JSON, errors, tables and progress.

Users' text is never read as markup, and its control characters are shown as escapes.
"""

import contextlib
import io
import json
import os
import re
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import click

from iipref.errors import InputError
from iipref.exact import Number, to_text

if TYPE_CHECKING:
    from rich.console import Console

OK, WRONG, BAD_INPUT, LIMIT, BUG = range(5)

_LONGEST_WHOLE_NAME = 50
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def console(stderr: bool = False) -> "Console":
    """A Rich console that honours `NO_COLOR`. In a pipe it neither colours nor wraps."""
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 1_000_000
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def say(text: str = "", style: str | None = None, stderr: bool = False) -> None:
    """Print a line, in a Rich `style` if it goes to a terminal."""
    if style and (sys.stderr if stderr else sys.stdout).isatty():
        console(stderr).print(printable(text), style=style, soft_wrap=True)
    else:
        click.echo(printable(text), err=stderr)


def table(headers: Sequence[str], rows: Sequence[Sequence[str]], styles: Sequence[str | None] = ()) -> None:
    """Print aligned columns, with an optional style for each row. In a terminal, long cells fold."""
    from rich.table import Table

    grid = Table(box=None, pad_edge=False, show_header=any(headers))
    for number, header in enumerate(headers):
        # The first column holds names to copy, so it folds only if it would leave no room.
        whole = number == 0 and all(len(row[0]) <= _LONGEST_WHOLE_NAME for row in rows)
        grid.add_column(printable(header), overflow="fold", no_wrap=whole)
    for number, row in enumerate(rows):
        grid.add_row(*map(printable, row), style=styles[number] if styles else None)
    screen = console()
    with screen.capture() as captured:
        screen.print(grid)
    for line in captured.get().splitlines():
        click.echo(line.rstrip())


@contextlib.contextmanager
def working(message: str) -> Iterator[None]:
    """Show a spinner and the time so far on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    with Progress(*columns, console=console(stderr=True), transient=True, redirect_stdout=False) as progress:
        progress.add_task(printable(message), total=None)
        yield


def require_destination(target: str, source: str) -> None:
    """Refuse, before any long work, a file that cannot be written or that would replace the input."""
    if not os.path.isdir(folder := os.path.dirname(target) or "."):
        raise InputError(f"{target}: the folder {folder} does not exist")
    if os.path.exists(target) and os.path.exists(source) and os.path.samefile(source, target):
        raise InputError(f"{target} is the input file; name another file to write")


def exact(value: Number | None) -> str | None:
    """A number as JSON output gives it: an exact string."""
    return None if value is None else to_text(value)


def print_json(document: Mapping[str, object]) -> None:
    click.echo(json.dumps(document))


def fail(message: str, code: int, as_json: bool, advice: str = "") -> int:
    say(f"error: {message}", "red", stderr=True)
    if advice:
        say(advice, stderr=True)
    if as_json:
        print_json({"error": message})
    return code


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    """While a command runs, warnings are plain lines, and any name or number can be printed."""

    def show(message: Warning | str, *_: object, **__: object) -> None:
        say(f"warning: {message}", "yellow", stderr=True)

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    digit_limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show
            yield
    finally:
        sys.set_int_max_str_digits(digit_limit)
