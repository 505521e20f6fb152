"""Reading what `iipref check` printed."""

import json

from iipref.text import width_of


def said(run):
    """The text on one line, once it is seen to fit the screen."""
    assert max(map(width_of, run.out.splitlines())) <= 80
    return " ".join(run.out.split())


def lines(run):
    return {line["name"]: line for line in json.loads(run.out)["problems"][0]["lines"]}


def verdicts(run):
    return {name: line["verdict"] for name, line in lines(run).items()}
