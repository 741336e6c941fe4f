"""`microplan read`: print a data file as it is understood."""

import click


def _pairs(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in text for text in texts):
        raise click.BadParameter("write the quantity, then = and the value, as in load=kW.")
    return {quantity.strip(): value for quantity, _, value in (text.partition("=") for text in texts)}


@click.command("read")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--quantity",
    "quantities",
    metavar="NAME",
    multiple=True,
    help="Read only this, such as load or wind_speed. It also says what a bare column holds.",
)
@click.option(
    "--column",
    "columns",
    metavar="QUANTITY=NAME",
    multiple=True,
    callback=_pairs,
    help="The column of a quantity or of the time, by heading or number.",
)
@click.option(
    "--unit",
    "units",
    metavar="QUANTITY=UNIT",
    multiple=True,
    callback=_pairs,
    help="The unit of a quantity, as in load=kWh.",
)
@click.option("--timezone", metavar="ZONE", help="The zone of stamps that carry none: Europe/Paris, +01:00.")
@click.option(
    "--stamps", type=click.Choice(["start", "middle", "end"]), help="Where a stamp is in its interval."
)
@click.option("--day-first/--month-first", default=None, help="How to read 01/02/2024.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark in 1,234 or 1.234.")
@click.option("--missing", metavar="MARK", multiple=True, help="Another mark for a missing value.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook, or the file in a zip archive.")
def command(files: tuple[str, ...], quantities: tuple[str, ...], **settings: object) -> None:
    """Print a data file as it is understood.

    The CSV goes to standard output, at the file's own step, stamped at the start of each interval, in m/s,
    degrees, W/m², °C, Pa and kW. Every choice made and every suspect value goes to standard error.
    Several files are joined into one series.
    """
    from planner.cli.terminal import note, warn
    from planner.readers.inspection import inspect_files

    inspection = inspect_files(files, quantities, settings)
    for choice in inspection.choices:
        note(choice)
    for warning in inspection.warnings:
        warn(warning)
    for block in inspection.csv():
        click.echo(block, nl=False)
