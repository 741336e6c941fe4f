"""The flags of commands that can spread their work."""

import click

from planner.cli.options import Command


def runs_in_parallel(command: Command) -> Command:
    """Give a command `jobs` and `scheduler`, for `planner.execution.open_executor`."""
    jobs = click.option(
        "--jobs",
        "-j",
        type=int,
        default=1,
        show_default=True,
        metavar="N",
        help="The processes to use on this machine; -1 is one on each core.",
    )
    scheduler = click.option(
        "--scheduler",
        metavar="ADDRESS",
        help="Use the workers of a dask scheduler, such as tcp://HOST:8786.",
    )
    return jobs(scheduler(command))
