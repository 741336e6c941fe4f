"""`microplan new`."""

from pathlib import Path

import click

from planner.errors import InputError, did_you_mean
from planner.examples import copy_example, example_names, write_lab_answers, write_labs

_CHOICES = [*example_names(), "labs", "lab-answers"]


@click.command(epilog=f"EXAMPLE is one of: {', '.join(_CHOICES)}.")
@click.argument("example")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
def command(example: str, folder: Path) -> None:
    """Copy a commented example into DIR, ready to run. Nothing is overwritten.

    `labs` writes the teaching labs as notebooks, and `lab-answers` their answer sheet.
    """
    from planner.cli.terminal import say

    if example not in _CHOICES:
        raise InputError(f'There is no example "{example}". {did_you_mean(example, _CHOICES)}')
    if example == "labs":
        say(f"Wrote {len(write_labs(folder))} notebooks in {folder}. Open them in Jupyter.")
        say("The answer sheet is kept apart: `microplan new lab-answers DIR` writes it.")
    elif example == "lab-answers":
        say(f"Wrote {write_lab_answers(folder)}.")
    else:
        say(f"Wrote {copy_example(example, folder)}. Give it to `microplan run`.")
