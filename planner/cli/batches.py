"""The commands that size many times over, on any number of workers: `sweep` and `backtest`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from planner.cli import BAD_INPUT, NO_FEASIBLE_DESIGN
from planner.cli.options import runs_in_parallel, takes_case, takes_models, writes_folder
from planner.errors import InputError

if TYPE_CHECKING:
    from planner.case import Case
    from planner.results.sweep import SweepResults


_MOST_ROWS = 40


@click.command("sweep")
@takes_case
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=VALUES",
    help="A key of the case and its values: a,b,c or start:stop:step, or low:high to draw samples from. "
    "Repeatable. Takes the place of the case's [sweep] table.",
)
@click.option(
    "--sampling",
    type=click.Choice(["grid", "one-at-a-time", "latin-hypercube", "sobol"]),
    help="How the keys' values make points.  [default: grid]",
)
@click.option("--samples", type=int, metavar="N", help="How many points to draw.  [default: 64]")
@click.option("--link", multiple=True, metavar="KEY,KEY", help="Varied keys that move together. Repeatable.")
@runs_in_parallel
@writes_folder("sweep")
def sweep_command(
    case: "Case", vary: tuple[str, ...], link: tuple[str, ...], out: Path, **options: Any
) -> None:
    """Size the microgrid afresh for each value of some keys.

    Writes sweep.csv and report.html. Each point is saved when it is done, so the same command takes up
    a sweep that was interrupted.

    \b
    microplan sweep case.toml --vary wind.scale=0.9:1.1:0.05 --vary load.scale=1,1.5 --jobs 4
    """
    from planner.cli.following import SpokenProgress
    from planner.cli.terminal import announce_compiling, note, progress_bar, warn
    from planner.studies.sweep.points import comma_warnings
    from planner.studies.sweep.study import sweep

    varied, links = _by_key(vary), [[key.strip() for key in keys.split(",")] for keys in link]
    told = list(comma_warnings(case, varied or {}, links))
    announce_compiling()
    to_size = None

    with progress_bar("Sizing") as show:

        def step(done: int, total: int) -> None:
            nonlocal to_size
            for warning in told if to_size is None else ():  # while there is still time to stop
                warn(warning)
            to_size = total
            show(done, total)

        try:
            progress = SpokenProgress("Sizing", step)
            results = sweep(case, varied, link=links or None, out=out, progress=progress, **options)
        except KeyboardInterrupt:
            if to_size:
                note(f"The finished points are saved in {out}. The same command goes on from there.")
            raise
    _show_sweep(results, told)
    if (to_size or 0) < len(results.rows):
        note(f"Sized {to_size:,} of the {len(results.rows):,} rows; the rest were known already.")
    note(f"The table is {out / 'sweep.csv'}, and the report {out / 'report.html'}")
    statuses = {row.status for row in results.rows}
    if not statuses & {"ok", "missed"}:
        raise click.exceptions.Exit(NO_FEASIBLE_DESIGN if "infeasible" in statuses else BAD_INPUT)


def _by_key(flags: tuple[str, ...]) -> dict[str, str] | None:
    from planner.case.keys import split_assignment

    vary: dict[str, str] = {}
    for key, values in (split_assignment(flag, "--vary") for flag in flags):
        if key in vary:
            raise InputError(f"--vary has {key} twice. Give all its values at once, as in {key}=a,b,c.")
        vary[key] = values
    return vary or None


def _show_sweep(results: "SweepResults", told: Sequence[str]) -> None:
    from planner.cli.terminal import print_table, warn
    from planner.report.sweep import failure_lines, row_table, swing_table
    from planner.studies.sweep.sensitivity import series_of

    for line in (*results.warnings, *failure_lines(results)):
        if line not in told:
            warn(line)
    if len(results.rows) <= _MOST_ROWS:
        print_table(*row_table(results), title=results.name)
    elif (chief := series_of(results)[0]).designed:
        print_table(*swing_table(chief), title=f"{results.name}: {chief.name}")


@click.command("backtest")
@takes_case
@takes_models(default="study.wind_models")
@runs_in_parallel
@writes_folder("backtest")
def backtest_command(
    case: "Case", models: tuple[str, ...], jobs: int, scheduler: str | None, out: Path, xlsx: bool
) -> None:
    """Rank the wind models by how their designs fare on real years.

    Fits each model on one year at a time, sizes with it, and replays the design on the other years of the
    whole wind file. Prints the ranking, and writes backtest.json, CSV tables and report.html.
    """
    from planner.cli.following import following
    from planner.cli.terminal import announce_compiling, note, print_table, say, warn
    from planner.report.backtest import ranking_table
    from planner.studies.backtest.study import backtest

    announce_compiling()
    with following("Backtesting") as progress:
        found = backtest(case, wind_models=models or None, jobs=jobs, scheduler=scheduler, progress=progress)
    for warning in found.warnings:
        warn(warning)
    print_table(*ranking_table(found), title=found.name)
    say()
    for sentence in found.sentences:
        say(sentence)
    found.save(out, xlsx=xlsx)
    note(f"The report is {out / 'report.html'}")
    if not any(ranked.designs for ranked in found.ranking):
        raise click.exceptions.Exit(NO_FEASIBLE_DESIGN)
