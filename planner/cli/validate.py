"""`microplan validate`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from planner.cli.options import takes_case, writes_folder

if TYPE_CHECKING:
    from planner.case import Case


@click.command()
@takes_case
@click.option(
    "--model",
    "models",
    multiple=True,
    metavar="NAME",
    help="A wind model or label. Repeatable.  [default: study.wind_models, else every generator]",
)
@click.option("--turbine", metavar="NAME", help="The turbine whose output is compared.  [default: the first]")
@writes_folder("validation")
def command(case: "Case", models: tuple[str, ...], turbine: str | None, out: Path, xlsx: bool) -> None:
    """Compare the wind models' statistics with the measured wind, on speed and on turbine output.

    Prints the main figures, and writes validation.json, CSV tables and report.html.
    """
    from planner.cli.terminal import note, print_table, progress_bar, say, warn
    from planner.report.validate import output_title, overview_table
    from planner.studies.validate import validate

    with progress_bar("Validating") as progress:
        validation = validate(case, wind_models=models or None, turbine=turbine, progress=progress)
    for warning in validation.warnings:
        warn(warning)
    for quantity, title in {"speed": "Wind speed (m/s)", "output": output_title(validation)}.items():
        shown = overview_table(validation, quantity)
        print_table(shown.table, shown.columns, title=title)
        say()
    validation.save(out, xlsx=xlsx)
    note(f"The report is {out / 'report.html'}")
