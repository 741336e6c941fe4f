"""`microplan reduce`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from planner.cli.options import takes_case, writes_folder

if TYPE_CHECKING:
    from planner.case import Case


@click.command(context_settings={"show_default": True})
@takes_case
@click.option("--count", default=10, metavar="N", help="How many scenarios to keep.")
@click.option(
    "--model", "wind_model", metavar="NAME", help="A wind model or label.  [default: the study's first]"
)
@click.option(
    "--method", type=click.Choice(["forward", "backward", "k-medoids", "fuzzy-c-means"]), default="forward"
)
@click.option("--over", type=click.Choice(["days", "years"]), default="days", help="What a scenario is.")
@click.option(
    "--on",
    type=click.Choice(["speed", "output", "all"]),
    default="speed",
    help="Wind speed, one turbine's output, or wind, sun and load together.",
)
@click.option("--turbine", metavar="NAME", help="The turbine for --on output.  [default: the first]")
@click.option("--keep-worst-lull", is_flag=True, help="Keep the day or year of the longest lull.")
@click.option("--preserve-energy", is_flag=True, help="Scale the scenarios to the original mean energy.")
@click.option("--fuzziness", type=float, metavar="M", help="The exponent of fuzzy-c-means.  [default: 2]")
@writes_folder("reduction")
def command(case: "Case", out: Path, xlsx: bool, **options: Any) -> None:
    """Reduce days or years to a few weighted scenarios.

    Writes the scenarios, their probabilities and the scenario of each day as CSV, with reduction.json and
    report.html.
    """
    from planner.cli.terminal import note, print_table, say, warn
    from planner.report.reduce import distances, means_table, scenario_table, title
    from planner.studies.reduce import reduce

    result = reduce(case, **options)
    for warning in result.warnings:
        warn(warning)
    print_table(*scenario_table(result), title=title(result))
    say()
    print_table(*means_table(result))
    say()
    for distance in distances(result):
        say(f"{distance.label}: {distance.value} {distance.note}")
    result.save(out, xlsx=xlsx)
    note(f"The report is {out / 'report.html'}")
