"""How every command prints: exit codes, JSON, errors, tables and progress.

Users' text is never read as markup, and its control characters are shown as escapes.
"""

import contextlib
import io
import itertools
import json
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, TypeVar

import click

from iipref.errors import InputError
from iipref.exact import Number, to_text
from iipref.text import WIDTH, width_of, wrapped
from iipref.text import printable as printable

if TYPE_CHECKING:
    from rich.console import Console

OK, WRONG, BAD_INPUT, LIMIT, BUG = range(5)

_LONGEST_WHOLE_NAME = 50
_UNWRAPPED = 1_000_000
_Item = TypeVar("_Item")


def console(stderr: bool = False, width: int = _UNWRAPPED) -> "Console":
    """A Rich console that honours `NO_COLOR`. In a pipe it does not colour, and wraps only at `width`."""
    from rich.console import Console

    columns = None if (sys.stderr if stderr else sys.stdout).isatty() else width
    return Console(stderr=stderr, width=columns, markup=False, emoji=False, highlight=False)


def say(text: str = "", style: str | None = None, stderr: bool = False) -> None:
    """Print a line, in a Rich `style` if it goes to a terminal."""
    if style and (sys.stderr if stderr else sys.stdout).isatty():
        console(stderr).print(printable(text), style=style, soft_wrap=True)
    else:
        click.echo(printable(text), err=stderr)


def say_wrapped(text: str, style: str | None = None, stderr: bool = False) -> None:
    for line in wrapped(text):
        say(line, style, stderr)


def tell(text: str, style: str | None = None, stderr: bool = False) -> None:
    """A message of any length. It is wrapped for a terminal, and stays on one line in a log."""
    for line in text.split("\n"):
        fits = width_of(line) <= WIDTH or not (sys.stderr if stderr else sys.stdout).isatty()
        (say if fits else say_wrapped)(line, style, stderr)


def warn(text: object) -> None:
    tell(f"warning: {text}", "yellow", stderr=True)


def file_table(
    headers: Sequence[str],
    rows: Sequence[Sequence[str]],
    styles: Sequence[str | None] = (),
    remarks: Sequence[str] = (),
) -> None:
    """Short cells after a file's name, which gets a line of its own if it is long. Each remark goes below."""
    lines = [[printable(cell) for cell in row] for row in (headers, *rows)]
    widths = [max(map(width_of, column)) for column in zip(*lines, strict=True)]
    room = max(WIDTH - sum(widths[1:]) - 2 * len(widths[1:]), len(headers[0]))
    widths[0] = max(width_of(line[0]) for line in lines if width_of(line[0]) <= room)
    for cells, style, remark in itertools.zip_longest(lines, ["bold", *styles], ["", *remarks]):
        if width_of(cells[0]) > room:
            say(cells[0], style)
            cells[0] = ""
        padded = [cell + " " * (width - width_of(cell)) for cell, width in zip(cells, widths, strict=True)]
        say("  ".join(padded).rstrip(), style)
        for line in wrapped(remark, "    ") if remark else ():
            say(line, "dim")


def table(
    headers: Sequence[str],
    rows: Sequence[Sequence[str]],
    styles: Sequence[str | None] = (),
    width: int = _UNWRAPPED,
) -> None:
    """Print aligned columns, with a style for each row. Long cells fold to fit a terminal, or `width`."""
    from rich.table import Table

    grid = Table(box=None, pad_edge=False, show_header=any(headers))
    for number, header in enumerate(headers):
        # The first column holds names to copy, so it folds only if it would leave no room.
        whole = number == 0 and all(len(row[0]) <= _LONGEST_WHOLE_NAME for row in rows)
        grid.add_column(printable(header), overflow="fold", no_wrap=whole)
    for number, row in enumerate(rows):
        grid.add_row(*map(printable, row), style=styles[number] if styles else None)
    screen = console(width=width)
    with screen.capture() as captured:
        screen.print(grid)
    for line in captured.get().splitlines():
        click.echo(line.rstrip())


@contextlib.contextmanager
def working(message: str) -> Iterator[Callable[[str], None]]:
    """Show a spinner and the time so far on standard error, if that is a terminal.

    It yields a function that changes the message.
    """
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    with Progress(*columns, console=console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(printable(message), total=None)
        yield lambda text: progress.update(task, description=printable(text))


def each_working(results: Iterator[_Item], messages: Sequence[str]) -> Iterator[_Item]:
    """All the `results`, each awaited under the spinner with the next of the `messages`."""
    for message in itertools.chain(messages, itertools.repeat("finishing")):
        with working(message):
            ready = list(itertools.islice(results, 1))
        if not ready:
            return
        yield ready[0]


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
    """The stream may be the very thing that failed, as on a full disk. The exit code is then all we have."""
    with _unless_broken("stderr"):
        tell(f"error: {message}", "red", stderr=True)
        if advice:
            say(advice, stderr=True)
    with _unless_broken("stdout"):
        if as_json:
            print_json({"error": message})
        sys.stdout.flush()
    return code


def abandon(stream: Literal["stdout", "stderr"]) -> None:
    """What it could not take would fail again as Python exits, and change the exit code."""
    setattr(sys, stream, open(os.devnull, "w"))  # noqa: SIM115


@contextlib.contextmanager
def _unless_broken(stream: Literal["stdout", "stderr"]) -> Iterator[None]:
    try:
        yield
    except OSError:
        abandon(stream)


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    """While a command runs, warnings are plain lines, and any name or number can be printed."""

    def show(message: Warning | str, *_: object, **__: object) -> None:
        warn(message)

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
