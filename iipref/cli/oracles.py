"""`iipref oracles`: which solvers are installed, and how to get the rest."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import click

from iipref.cli import output
from iipref.cli.options import json_option
from iipref.errors import InputError
from iipref.text import WIDTH


@click.command("oracles")
@json_option
def command(as_json: bool) -> int:
    """List the solvers that --oracle can name, with their versions.

    \b
    Example:
      iipref oracles
    """
    from iipref.crosscheck.running.adapters import oracle_names

    with output.working("starting each solver"), ThreadPoolExecutor(4) as threads:
        found = list(threads.map(_look_at, oracle_names()))
    if as_json:
        output.print_json({"oracles": found})
    else:
        rows = [[each["name"], each["version"] or "-", each["note"]] for each in found]
        output.table(
            ["oracle", "version", "note"],
            rows,
            [None if each["installed"] else "dim" for each in found],
            WIDTH,
        )
    return output.OK


def _look_at(name: str) -> dict[str, Any]:
    from iipref.crosscheck import open_oracle

    try:
        with open_oracle(name) as session:
            version, summary = session.about.version, session.about.summary
    except InputError as error:
        return {
            "name": name,
            "installed": False,
            "version": None,
            "note": str(error).removeprefix(f"{name} is "),
        }
    return {"name": name, "installed": True, "version": version, "note": summary}
