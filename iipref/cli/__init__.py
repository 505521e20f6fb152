"""The command line, which only parses and prints. The work is in `solving`, `questions` and `crosscheck`.

`main` imports the one module of the command that is run, and turns its errors into exit codes. Commands take
their shared flags from `options` and `solvers`, lay out their `answers` or `pictures`, and print by `output`.
"""

import contextlib
import importlib
import os
import sys
from collections.abc import Iterator, Sequence

import click

import iipref
from iipref.cli import output
from iipref.errors import IiprefError, InputError, ProofError

COMMANDS = (
    "solve",
    "explain",
    "points",
    "verify",
    "check",
    "fuzz",
    "shrink",
    "corpus",
    "convert",
    "plot",
    "oracles",
)
_CLOSED_PIPE = 128 + 13  # as a shell reports SIGPIPE


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"iipref.cli.{cmd_name}").command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _minding_the_pipe():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        with _minding_the_pipe():
            return super().invoke(ctx)


@contextlib.contextmanager
def _minding_the_pipe() -> Iterator[None]:
    """On a closed pipe Click would exit 1, which accuses a solver."""
    try:
        yield
    except BrokenPipeError:
        output.abandon("stdout")
        raise click.exceptions.Exit(_CLOSED_PIPE) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(iipref.__version__, prog_name="iipref", message="%(prog)s %(version)s")
def iipref_command() -> None:
    """Solve integer programs exactly, prove the answer, and hold other solvers to it.

    \b
    Examples:
      iipref solve model.mps --certificate model.vipr
      iipref check model.mps --oracle cbc
      iipref fuzz --oracle cbc-direct --seconds 60 --out findings

    \b
    Exit codes: 0 answered, or all agree; 1 a wrong answer or a bad proof;
    2 bad input or usage; 3 a limit was reached first; 4 a bug in iipref.

    \b
    Shell completion (likewise zsh_source and fish_source):
      eval "$(_IIPREF_COMPLETE=bash_source iipref)"
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. Each returns its exit code, and leaves its errors to be reported here."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    as_json = "--json" in arguments
    try:
        with output.reporting():
            return int(iipref_command.main(arguments, "iipref", standalone_mode=False) or output.OK)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return output.BAD_INPUT
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "iipref"
        return output.fail(error.format_message(), output.BAD_INPUT, as_json, f"Try '{path} --help'.")
    except click.Abort:
        return output.fail("interrupted", output.LIMIT, as_json)
    except ProofError as error:
        return output.fail(str(error), output.WRONG, as_json)
    except InputError as error:
        return output.fail(str(error), output.BAD_INPUT, as_json)
    except IiprefError as error:
        return output.fail(str(error), output.BUG, as_json)
    except MemoryError:
        return output.fail("out of memory", output.LIMIT, as_json)
    except OSError as error:
        place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        return output.fail(f"{place}{error.strerror or error}", output.BAD_INPUT, as_json)
    except Exception as error:  # left alone it would exit 1, which accuses a solver
        import traceback

        frame = traceback.extract_tb(error.__traceback__)[-1]
        message = (
            f"{type(error).__name__}: {error}. This is a bug in iipref, at {frame.filename}:{frame.lineno}"
        )
        return output.fail(message, output.BUG, as_json, "Please report it, with the input.")
