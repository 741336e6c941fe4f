"""The results of `run` and `simulate`, in memory and on disk."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import pandas as pd
from pydantic import PrivateAttr, ValidationError

from planner.errors import InputError
from planner.output import output_folder
from planner.results.alternatives import Architecture, FrontPoint
from planner.results.plan import Failure, Plan
from planner.results.provenance import FORMAT, Provenance
from planner.results.trust import Advice

if TYPE_CHECKING:
    from planner.report.page import Page

Saved = TypeVar("Saved", bound=Provenance)

# Whichever of these a study does not write is removed, so that no table of an earlier one is left to mislead.
_TABLES = ("plans", "cash_flow", "ga_history", "architectures", "front", "hourly")
_ADVICE_TABLES = ("recommended", "cross_check", "measured_years", "climates")
_FILES = ("results.xlsx", *(f"{table}.csv" for table in (*_TABLES, *_ADVICE_TABLES)))


class Results(Provenance):
    """A plan for each wind model and method, and the reason wherever there is none.

    `advice` has the one design that `run` recommends, and how far to trust it.
    """

    plans: tuple[Plan, ...]
    failures: tuple[Failure, ...] = ()
    architectures: tuple[Architecture, ...] = ()
    front: tuple[FrontPoint, ...] = ()
    advice: Advice | None = None

    def find(self, wind_model: str | None = None, method: str | None = None) -> Plan:
        """Return the first plan of this wind model and method."""
        for plan in self.plans:
            if wind_model in (None, plan.wind_model) and method in (None, plan.method):
                return plan
        present = ", ".join(f"{plan.wind_model} by {plan.method}" for plan in self.plans) or "none"
        raise KeyError(f"No plan has {wind_model=} and {method=}. There are: {present}.")

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each plan."""
        return pd.DataFrame(plan.summary() for plan in self.plans)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return every table that has rows, by the name of its CSV file."""
        tables = {
            "plans": self.to_frame(),
            "cash_flow": self._by_plan([plan.cash_flow for plan in self.plans]),
            "ga_history": self._by_plan([_history(plan) for plan in self.plans]),
            "architectures": pd.DataFrame(found.summary() for found in self.architectures),
            "front": pd.DataFrame(point.summary() for point in self.front),
            **(self.advice.tables() if self.advice else {}),
        }
        return {name: table for name, table in tables.items() if len(table)}

    def report(self) -> "Page":
        """Return the report. Its `figure(name)` gives any one chart."""
        from planner.report.study import study_page

        return study_page(self)

    def save(self, folder: str | Path, *, xlsx: bool = False) -> None:
        """Write `results.json`, the tables as CSV and `report.html`, and on request a workbook."""
        from planner.report.page import render

        tables = self.tables()
        with output_folder(folder, replaces=_FILES) as out:
            out.json("results.json", self.model_dump(mode="json"))
            for name, table in tables.items():
                out.csv(f"{name}.csv", table)
            out.text("report.html", render(self.report()))
            if xlsx and tables:
                out.workbook("results.xlsx", tables)

    def _by_plan(self, tables: list[pd.DataFrame]) -> pd.DataFrame:
        labelled = {
            (plan.wind_model, plan.method): table
            for plan, table in zip(self.plans, tables, strict=True)
            if len(table)
        }
        if not labelled:
            return pd.DataFrame()
        return (
            pd.concat(labelled, names=["wind_model", "method"])
            .reset_index(level=[0, 1])
            .reset_index(drop=True)
        )

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r}, plans={len(self.plans)}, failures={len(self.failures)})"

    __str__ = __repr__


class Simulation(Results):
    """The results of one given design, with its hours."""

    _hourly: pd.DataFrame = PrivateAttr()

    @property
    def plan(self) -> Plan:
        return self.plans[0]

    @property
    def hourly(self) -> pd.DataFrame:
        """The flows of every simulated hour, by time."""
        return self._hourly

    def tables(self) -> dict[str, pd.DataFrame]:
        return super().tables() | {"cash_flow": self.plan.cash_flow, "hourly": self.hourly}


def load_results(folder: str | Path) -> Results:
    """Read the `results.json` that `run` or `simulate` saved in a folder."""
    return read_saved(Results, folder, file="results.json", written_by="`run` or `simulate`")


def read_saved(kind: type[Saved], folder: str | Path, *, file: str, written_by: str) -> Saved:
    """Read `file` in a folder, or the JSON file that `folder` names, or say what is wrong with it."""
    path = Path(folder) if Path(folder).suffix == ".json" else Path(folder) / file
    try:
        saved = json.loads(path.read_bytes())
        if isinstance(saved, dict) and saved.get("format", FORMAT) != FORMAT:
            raise InputError(
                f"{path} is of format {saved['format']}, and this version reads {FORMAT}. Upgrade microplan."
            )
        return kind.model_validate(saved)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read. {error.strerror}. Give a folder that {written_by} wrote."
        ) from None
    except (json.JSONDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is damaged: {error}. Run the study again.") from None
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        raise InputError(
            f"{path} does not hold the results of {written_by}. {key}: {fault['msg']}."
        ) from None


def _history(plan: Plan) -> pd.DataFrame:
    history = plan.search.history if plan.search else ()
    return pd.DataFrame({"generation": number, **step.model_dump()} for number, step in enumerate(history))
