"""`microplan simulate`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import click

from planner.cli.options import takes_case, writes_folder
from planner.errors import InputError

if TYPE_CHECKING:
    from planner.case import Case


@click.command()
@takes_case
@click.option(
    "--design", multiple=True, metavar="NAME=COUNT,...", help="The count of each component that has a range."
)
@click.option("--model", metavar="NAME", help="The wind model.  [default: the study's first]")
@click.option("--strategy", metavar="NAME", help="The dispatch strategy.  [default: the case's first]")
@writes_folder("results")
def command(
    case: "Case", design: tuple[str, ...], model: str | None, strategy: str | None, out: Path, xlsx: bool
) -> None:
    """Simulate and cost one design.

    Writes what run does, and hourly.csv. A design that misses its target is reported, with exit status 0.
    """
    from planner.cli.compiling import announce_compiling
    from planner.cli.terminal import note, print_table, say, warn
    from planner.report.comparison import figure_table, plan_table
    from planner.studies.simulate import simulate

    announce_compiling()
    results = simulate(case, _parse_design(design), wind_model=model, strategy=strategy)
    for warning in results.warnings:
        warn(warning)
    print_table(*plan_table(results), title=results.name)
    say()
    print_table(figure_table(results.plan, results.currency))
    results.save(out, xlsx=xlsx)
    note(f"The report is {out / 'report.html'}")


def _parse_design(flags: tuple[str, ...]) -> dict[str, int]:
    from planner.case.keys import as_typed

    design: dict[str, int] = {}
    for flag in flags:
        rest = as_typed(flag).strip()
        while rest:
            entry = re.match(r"(.+?)\s*=\s*([0-9]{1,18})\s*(?:,\s*|$)", rest, re.DOTALL)
            if entry is None:
                raise InputError(
                    f'--design: "{rest}" is not NAME=COUNT with a whole count, as in turbine=2,array=120.'
                )
            if entry[1] in design:
                raise InputError(f"--design gives {entry[1]} twice.")
            design[entry[1]], rest = int(entry[2]), rest[entry.end() :]
    return design
