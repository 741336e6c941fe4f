"""The files that each study saves, and the rule that a folder holds the results of one study."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from planner.errors import InputError
from planner.output import check_writable

REPORT_FILE = "report.html"
VIEWS_FILE = "views.json"


@dataclass(frozen=True)
class Kind:
    """One kind of results: the command that saves it, and every table that it may have."""

    stem: str
    command: str
    tables: tuple[str, ...]
    other_files: tuple[str, ...] = ()

    @property
    def json_file(self) -> str:
        return f"{self.stem}.json"

    @property
    def workbook(self) -> str:
        return f"{self.stem}.xlsx"

    @property
    def files(self) -> tuple[str, ...]:
        """Every file that saving may write, or remove as left over from earlier results."""
        tables = (f"{table}.csv" for table in self.tables)
        return (self.json_file, REPORT_FILE, self.workbook, *tables, *self.other_files)


_PLAN_TABLES = ("plans", "cash_flow", "ga_history", "architectures", "front", "hourly")
_ADVICE_TABLES = ("recommended", "cross_check", "measured_years", "climates")

KINDS = {
    kind.stem: kind
    for kind in (
        Kind("results", "run", _PLAN_TABLES + _ADVICE_TABLES, other_files=(VIEWS_FILE,)),
        Kind("backtest", "backtest", ("ranking", "trials")),
        Kind("sweep", "sweep", ("sweep",)),
        Kind("mcp", "mcp", ("references", "methods", "long_term", "filled", "annual_energy")),
        Kind(
            "validation", "validate", ("statistics", "by_hour", "autocorrelation", "density", "lulls", "fits")
        ),
        Kind("reduction", "reduce", ("scenarios", "probabilities", "assignment", "means")),
    )
}


def check_folder(folder: str | Path, stem: str, *, reads: Collection[Path] = ()) -> None:
    """Refuse a folder that cannot be written, or where saving would cost the user something.

    That is the report of another kind of study, or one of the files that the case `reads`.
    """
    folder = Path(folder)
    check_writable(folder)
    for other in KINDS.values():
        if other.stem != stem and (folder / other.json_file).is_file():
            raise InputError(
                f"{folder} holds another study's results ({other.json_file}), and has room for one "
                f"{REPORT_FILE}. Choose another folder, such as {folder / stem}."
            )
    for name in KINDS[stem].files:
        if (folder / name).resolve() in reads:
            raise InputError(
                f"Results in {folder} would overwrite {name}, which the case reads. Choose another folder."
            )
