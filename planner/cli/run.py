"""`microplan run`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from planner.cli import BAD_INPUT, NO_FEASIBLE_DESIGN
from planner.cli.options import takes_case, writes_folder

if TYPE_CHECKING:
    from planner.case import Case
    from planner.results.study import Results
    from planner.results.trust import Advice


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
    if not results.plans and all(failure.status == "gave-up" for failure in results.failures):
        _show(results)
        raise click.exceptions.Exit(BAD_INPUT)
    _show(results)
    results.save(out, xlsx=xlsx)
    note(f"The report is {out / 'report.html'}")
    if not results.plans:
        raise click.exceptions.Exit(NO_FEASIBLE_DESIGN)


def _show(results: "Results") -> None:
    from planner.cli.terminal import error, print_table, say, warn
    from planner.report.comparison import architecture_table, failure_lines, plan_table

    for warning in results.warnings:
        warn(warning)
    for line in failure_lines(results):
        (warn if results.plans else error)(line)
    if results.plans:
        print_table(*plan_table(results), title=results.name)
    if results.architectures:
        say()
        print_table(*architecture_table(results), title="The best of each architecture")
    if any(plan.program for plan in results.plans):
        _show_programs(results)
    if results.advice and results.plans:
        _show_advice(results.advice)


def _show_programs(results: "Results") -> None:
    from planner.cli.terminal import print_table, say
    from planner.report.program import TITLE, program_lines, program_table

    say()
    print_table(*program_table(results), title=TITLE)
    for line in program_lines(results):
        say(line)


def _show_advice(advice: "Advice") -> None:
    from planner.cli.terminal import print_table, say
    from planner.report.trust import cross_check_table

    table, columns = cross_check_table(advice)
    if len(table) > 1:
        say()
        title = "Unserved energy of each design under each wind (* misses the requirements)"
        print_table(table, columns, title=title, highlight=table["recommended"])
    say()
    for number, sentence in enumerate(advice.sentences):
        say(sentence, bold=not number)
