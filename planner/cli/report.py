"""`microplan report`."""

from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--xlsx", is_flag=True, help="Also write the tables as a workbook.")
def command(folder: Path, xlsx: bool) -> None:
    """Redraw the report of the results saved in DIR.

    DIR is a folder that another command wrote with --out. The case and its data are not needed.
    """
    from planner.cli.terminal import note, warn
    from planner.studies.redraw import redraw

    redrawn = redraw(folder, xlsx=xlsx)
    for warning in redrawn.warnings:
        warn(warning)
    for file in redrawn.files:
        note(f"Wrote {file}")
