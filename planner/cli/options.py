"""The arguments and flags that commands share."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from planner.errors import InputError

if TYPE_CHECKING:
    from planner.case import Case

Command = Callable[..., None]


def takes_case(command: Command) -> Command:
    """Give a command the argument CASE and `--set`, and call it with the checked `case`."""

    @click.argument("case", type=click.Path(path_type=Path))
    @click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="KEY=VALUE",
        help="Change a key of the case, such as economics.discount_rate=0.06. Repeatable.",
    )
    @wraps(command)
    def with_case(case: Path, settings: tuple[str, ...], **flags: Any) -> None:
        from planner.case import load_case
        from planner.case.keys import parse_settings
        from planner.case.table import ENDLESS_NUMBER

        if endless := next(filter(ENDLESS_NUMBER.search, settings), None):
            raise InputError(f"--set {endless.partition('=')[0][:60]}: is too large to compute with.")
        command(case=load_case(case, parse_settings(settings)), **flags)

    return with_case


def writes_folder(
    stem: str, tables: Callable[["Case"], list[str]] | None = None
) -> Callable[[Command], Command]:
    """Give a command `--out` and `--xlsx`, and check the folder before any work. Goes below `takes_case`.

    `tables(case)` names those that the command will write, if not all of its kind's.
    """

    def decorate(command: Command) -> Command:
        @click.option(
            "--out",
            type=click.Path(path_type=Path),
            default=stem,
            show_default=True,
            metavar="DIR",
            help="The folder for the results.",
        )
        @click.option("--xlsx", is_flag=True, help="Also write the tables as a workbook.")
        @wraps(command)
        def with_folder(out: Path, **flags: Any) -> None:
            from planner.results.result import RESULT_KINDS, check_folder, sha256_of

            case, kind = flags["case"], RESULT_KINDS[stem]
            writes = kind.files_with(tables(case) if tables else kind.tables, xlsx=flags["xlsx"])
            check_folder(out, stem, writes=writes, reads=sha256_of(case.files))
            command(out=out, **flags)

        return with_folder

    return decorate


def takes_models(default: str) -> Callable[[Command], Command]:
    """Give a command `models`, from `--model`. `default` tells the user which are taken without it."""
    return click.option(
        "--model",
        "models",
        multiple=True,
        metavar="NAME",
        help=f"A wind model or label. Repeatable.  [default: {default}]",
    )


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
