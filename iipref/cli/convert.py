"""`iipref convert`: write a model in another format."""

import dataclasses

import click

from iipref import formats
from iipref.cli import options, output
from iipref.formats.models.access import format_to_write


@click.command("convert", short_help="Write a model as JSON, MPS or LP, without loss.")
@click.argument("source", metavar="IN", type=click.Path(allow_dash=True, readable=False))
@click.argument("target", metavar="OUT", type=click.Path(readable=False))
@click.option(
    "--four-block", is_flag=True, help="Write the thesis's form (2.3): equations, nonnegative variables."
)
@options.sense_option
@options.json_option
def command(source: str, target: str, four_block: bool, sense: str | None, as_json: bool) -> int:
    """Write the model IN to OUT without loss, or say why OUT's format cannot hold it.

    OUT ends in .json, .mps or .lp, and then .gz, .bz2 or .xz to pack it. IN may be - for standard input.

    \b
    Examples:
      iipref convert model.mps model.json
      iipref convert problem.json form.lp --four-block
    """
    written_as = format_to_write(target)
    output.require_destination(target, source)
    with output.working(f"Converting {source}"):
        model = formats.read_model(source, sense=sense)
        if four_block:
            model = dataclasses.replace(model, problem=formats.four_block(model.problem))
        formats.write(model, target)
    problem = model.problem
    names = zip(problem.variables, formats.written_names(problem, written_as), strict=True)
    renamed = {given: written for given, written in names if given != written}
    if as_json:
        output.print_json(
            {
                "out": target,
                "format": written_as,
                "rows": problem.m,
                "variables": problem.n,
                "renamed": renamed,
            }
        )
        return output.OK
    output.say(f"Wrote {target}: {problem.sense}, {problem.m} × {problem.n}.")
    if renamed:
        output.say(f"Variables renamed for other readers: {len(renamed)}. iipref maps them back.")
    return output.OK
