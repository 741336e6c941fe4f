"""`microplan generate`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from planner.cli.options import takes_case

if TYPE_CHECKING:
    from planner.case import Case


@click.command()
@takes_case
@click.option(
    "--model", required=True, metavar="NAME", help="A wind model, or the label of a [wind_models.LABEL]."
)
@click.option("--years", type=int, metavar="N", help="How many years to ask for.  [default: study.years]")
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), metavar="FILE", help="The CSV file to write."
)
def command(case: "Case", model: str, years: int | None, out: Path) -> None:
    """Write wind at the height of measurement, as CSV of realisation, time and wind_speed."""
    from planner.cli.terminal import note, warn
    from planner.errors import InputError
    from planner.output import check_writable, write_csv
    from planner.studies.generate import generate

    check_writable(out, folder=False)
    if out.resolve() in case.files:
        raise InputError(
            f"--out {out} is one of the case's own files. Choose another, so that it is not lost."
        )
    table = generate(case, model, years=years)
    for warning in table.attrs["warnings"]:
        warn(warning)
    write_csv(out, table)
    note(f"Wrote {len(table):,} rows to {out}")
