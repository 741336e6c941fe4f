"""`microplan mcp`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from planner.cli.options import takes_case, writes_folder
from planner.cli.parallel import runs_in_parallel

if TYPE_CHECKING:
    from planner.case import Case
    from planner.results.mcp import McpResults


def _hours_or_best(text: str) -> float | str:
    try:
        return text if text == "best" else float(text)
    except ValueError:
        raise click.BadParameter(f'"{text}" is neither a number of hours nor "best".') from None


@click.command()
@takes_case
@writes_folder("mcp")
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="NAME",
    help="An MCP method, or the label of a [wind_models.LABEL]. Repeatable.  [default: all]",
)
@click.option("--reference", metavar="NAME", help="The reference to use.  [default: the best]")
@click.option("--turbine", metavar="NAME", help="The turbine whose energy is given.  [default: the first]")
@click.option(
    "--shift",
    "shift_hours",
    type=_hours_or_best,
    metavar="HOURS|best",
    help="Move the reference later by these hours, or by the shift that correlates best.",
)
@click.option(
    "--folds", default=5, show_default=True, metavar="N", help="The blocks of the cross-validation."
)
@click.option(
    "--random-folds", is_flag=True, help="Deal hours into folds at random, which flatters the methods."
)
@runs_in_parallel
def command(case: "Case", out: Path, xlsx: bool, **choices: Any) -> None:
    """Judge the references, compare the MCP methods, and reconstruct the long-term wind with the best.

    Writes the long-term series, the site's record with its gaps filled, P50 and P90, and report.html.
    """
    from planner.cli.terminal import note, progress_bar
    from planner.studies.mcp import mcp

    with progress_bar("Comparing methods") as progress:
        results = mcp(case, progress=progress, **choices)
    _show(results)
    results.save(out, xlsx=xlsx)
    note(f"The report is {out / 'report.html'}")


def _show(results: "McpResults") -> None:
    from planner.cli.terminal import print_table, say, warn
    from planner.report import mcp as report

    for warning in results.warnings:
        warn(warning)
    tables = {
        "References": report.reference_table(results),
        "Their dynamics": report.dynamics_table(results),
        report.validation_title(results): report.method_table(results),
    }
    for title, shown in tables.items():
        print_table(shown.table, shown.columns, title=title, highlight=shown.highlight)
        say()
    for figure in report.headlines(results):
        say(f"{figure.label}: {figure.value} ({figure.note})", bold=True)
    say(report.filling_sentence(results))
    if results.energy:
        say(f"Energy is that of {results.energy.turbine}. {results.energy.uncertainty_method}")
