"""`microplan check`."""

from typing import TYPE_CHECKING

import click

from planner.cli.options import takes_case

if TYPE_CHECKING:
    from planner.case import Case


@click.command()
@takes_case
def command(case: "Case") -> None:
    """Validate a case and its data, and show what was read. Nothing is fitted or sized."""
    from planner.cli.terminal import note, print_table, say, warn
    from planner.report.quality import coverage_table, flag_table, series_table
    from planner.studies.check import check

    inputs = check(case)
    for choice in inputs.choices:
        note(choice)
    for warning in inputs.warnings:
        warn(warning)
    quality = {key: vars(record.quality) for key, record in inputs.records.items()}
    tables = {
        "Series": series_table(inputs.records),
        "Coverage by month, in %": coverage_table(quality),
        "Rows dropped, and values flagged or filled": flag_table(quality),
    }
    for title, table in tables.items():
        if len(table):
            print_table(table, title=title)
            say()
    warnings = (
        f", with {len(inputs.warnings)} warning{'s' * (len(inputs.warnings) > 1)}" if inputs.warnings else ""
    )
    say(f"{case.name}: the case and its data are valid{warnings}.", bold=True)
