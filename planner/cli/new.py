"""`microplan new`."""

from pathlib import Path

import click

from planner.examples import copy_example, example_names


@click.command(epilog=f"Examples: {', '.join(example_names())}.")
@click.argument("example")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
def command(example: str, folder: Path) -> None:
    """Copy a commented example into DIR, ready to run."""
    from planner.cli.terminal import say

    say(f"Wrote {copy_example(example, folder)}. Give it to `microplan run`.")
