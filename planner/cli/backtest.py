"""`microplan backtest`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from planner.cli import NO_FEASIBLE_DESIGN
from planner.cli.options import takes_case, writes_folder
from planner.cli.parallel import runs_in_parallel

if TYPE_CHECKING:
    from planner.case import Case


@click.command()
@takes_case
@click.option(
    "--model",
    "models",
    multiple=True,
    metavar="NAME",
    help="A wind model or label. Repeatable.  [default: study.wind_models]",
)
@runs_in_parallel
@writes_folder("backtest")
def command(
    case: "Case", models: tuple[str, ...], jobs: int, scheduler: str | None, out: Path, xlsx: bool
) -> None:
    """Rank the wind models by how their designs fare on real years.

    Fits each model on one year at a time, sizes with it, and replays the design on the other years of the
    whole wind file. Prints the ranking, and writes backtest.json, CSV tables and report.html.
    """
    from planner.cli.compiling import announce_compiling
    from planner.cli.terminal import note, print_table, progress_bar, say, warn
    from planner.report.backtest import ranking_table
    from planner.studies.backtest import backtest

    announce_compiling()
    with progress_bar("Backtesting") as progress:
        found = backtest(case, wind_models=models or None, jobs=jobs, scheduler=scheduler, progress=progress)
    for warning in found.warnings:
        warn(warning)
    print_table(*ranking_table(found), title=found.name)
    say()
    for sentence in found.sentences:
        say(sentence)
    found.save(out, xlsx=xlsx)
    note(f"The report is {out / 'report.html'}")
    if not any(standing.designs for standing in found.ranking):
        raise click.exceptions.Exit(NO_FEASIBLE_DESIGN)
