"""`microplan export`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from planner.cli.options import takes_case

if TYPE_CHECKING:
    from planner.case import Case


@click.command()
@takes_case
@click.option(
    "--model",
    metavar="NAME",
    help="A wind model, or the label of a [wind_models.LABEL].  [default: the study's first]",
)
@click.option(
    "--method",
    type=click.Choice(["stochastic", "stochastic-days"]),
    default="stochastic",
    show_default=True,
    help="Whether the scenarios are whole years or typical days.",
)
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="The .lp or .mps file to write.",
)
def command(case: "Case", model: str | None, method: str, out: Path) -> None:
    """Write the stochastic program in its extensive form, for any solver to read."""
    from planner.cli.terminal import note, warn
    from planner.studies.export import export_program

    for warning in export_program(case, out, wind_model=model, method=method):
        warn(warning)
    note(f"Wrote {out}")
