"""The commands that study the wind: `generate`, `mcp`, `validate` and `reduce`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from planner.cli.options import runs_in_parallel, takes_case, takes_models, writes_folder

if TYPE_CHECKING:
    from planner.case import Case
    from planner.results.mcp import McpResults


@click.command("generate")
@takes_case
@click.option(
    "--model", required=True, metavar="NAME", help="A wind model, or the label of a [wind_models.LABEL]."
)
@click.option("--years", type=int, metavar="N", help="How many years to ask for.  [default: study.years]")
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), metavar="FILE", help="The CSV file to write."
)
def generate_command(case: "Case", model: str, years: int | None, out: Path) -> None:
    """Write wind at the height of measurement, as CSV of realisation, time and wind_speed."""
    from planner.cli.terminal import note, warn
    from planner.output import write_csv
    from planner.output.files import check_replaceable
    from planner.studies.generate import generate, is_generated

    check = partial(check_replaceable, out, command="generate", is_own=is_generated, reads=case.files)
    check()
    table = generate(case, model, years=years)
    for warning in table.attrs["warnings"]:
        warn(warning)
    check()
    write_csv(out, table)
    note(f"Wrote {len(table):,} rows to {out}")


def _hours_or_best(text: str) -> float | str:
    try:
        return text if text == "best" else float(text)
    except ValueError:
        raise click.BadParameter(f'"{text}" is neither a number of hours nor "best".') from None


@click.command("mcp")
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
    "--random-folds", is_flag=True, help="Assign hours to folds at random, which flatters the methods."
)
@runs_in_parallel
def mcp_command(case: "Case", out: Path, xlsx: bool, **choices: Any) -> None:
    """Judge the references, compare the MCP methods, and reconstruct the long-term wind with the best.

    Writes the long-term series, the site's record with its gaps filled, P50 and P90, and report.html.
    """
    from planner.cli.terminal import note, progress_bar
    from planner.studies.mcp import mcp

    with progress_bar("Comparing methods") as progress:
        results = mcp(case, progress=progress, **choices)
    _show_mcp(results)
    results.save(out, xlsx=xlsx)
    note(f"The report is {out / 'report.html'}")


def _show_mcp(results: "McpResults") -> None:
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


@click.command("validate")
@takes_case
@takes_models(default="study.wind_models, else every generator")
@click.option("--turbine", metavar="NAME", help="The turbine whose output is compared.  [default: the first]")
@writes_folder("validation")
def validate_command(
    case: "Case", models: tuple[str, ...], turbine: str | None, out: Path, xlsx: bool
) -> None:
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


@click.command("reduce", context_settings={"show_default": True})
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
def reduce_command(case: "Case", out: Path, xlsx: bool, **options: Any) -> None:
    """Reduce days or years to a few weighted scenarios.

    Writes the scenarios, their probabilities and the scenario of each day as CSV, with reduction.json and
    report.html.
    """
    from planner.cli.terminal import note, print_table, say, warn
    from planner.report.reduce import distances, means_table, scenario_table, title
    from planner.studies.reduce.study import reduce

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
