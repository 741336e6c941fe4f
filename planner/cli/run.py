"""`microplan run`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from planner.cli import BAD_INPUT, NO_FEASIBLE_DESIGN
from planner.cli.options import takes_case, writes_folder

if TYPE_CHECKING:
    from planner.case import Case
    from planner.results.study import Results


@click.command()
@takes_case
@writes_folder("results")
def command(case: "Case", out: Path, xlsx: bool) -> None:
    """Size the microgrid under each wind model, by each method.

    Prints the comparison and one recommended design, and writes results.json, CSV tables and report.html.
    """
    from planner.cli.compiling import announce_compiling
    from planner.cli.terminal import note, progress_bar
    from planner.studies.run import run

    announce_compiling()
    with progress_bar("Sizing") as progress:
        results = run(case, progress=progress)
    _show(results)
    if not results.plans and all(failure.status == "gave-up" for failure in results.failures):
        raise click.exceptions.Exit(BAD_INPUT)
    results.save(out, xlsx=xlsx)
    note(f"The report is {out / 'report.html'}")
    if not results.plans:
        raise click.exceptions.Exit(NO_FEASIBLE_DESIGN)


def _show(results: "Results") -> None:
    from planner.cli.terminal import error, print_table, say, warn
    from planner.report.comparison import architecture_table, failure_lines, plan_table
    from planner.report.trust import cross_check_table

    for warning in results.warnings:
        warn(warning)
    for line in failure_lines(results):
        (warn if results.plans else error)(line)
    if results.plans:
        print_table(*plan_table(results), title=results.name)
    if results.architectures:
        say()
        print_table(*architecture_table(results), title="The best of each architecture")
    if (advice := results.advice) and (advice.plan or results.plans):
        table, columns = cross_check_table(advice)
        if len(table) > 1:
            say()
            title = "Unserved energy of each design under each wind (* misses the requirements)"
            print_table(table, columns, title=title, highlight=table["recommended"])
        say()
        say(advice.sentences[0], bold=True)
        for sentence in advice.sentences[1:]:
            say(sentence)
