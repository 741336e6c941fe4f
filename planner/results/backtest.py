"""The results of `backtest`. These classes are also the format of `backtest.json`."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from planner.results.advice import Interval, Optimum, Replay
from planner.results.result import RESULT_KINDS, Result
from planner.results.stored import Stored

if TYPE_CHECKING:
    from planner.report.page import Page


class LeftOutYear(Stored):
    """A year with gaps too large to use. `coverage` is the share of it that has wind."""

    label: str
    coverage: float


class Trial(Stored):
    """One wind model, fitted on one `year` and judged on the others.

    `sized` is its design with the NPC that it promised, or None with the `failure`. `truth` is the best
    design for the other years, if the count ranges hold one, and `replay` is how `sized` fared in them.
    `confident` is its design at the backtest's confidence, with its own replay.
    """

    wind_model: str
    year: str
    sized: Optimum | None = None
    failure: str | None = None
    truth: Optimum | None = None
    replay: Replay | None = None
    interval: Interval | None = None
    confident: Optimum | None = None
    confident_replay: Replay | None = None

    @property
    def confidence_margin(self) -> float | None:
        """How much more the confident design really cost than the best one, as a share."""
        if not (self.confident_replay and self.truth and self.truth.npc):
            return None
        return (self.confident_replay.npc - self.truth.npc) / abs(self.truth.npc)

    def error(self, name: str) -> float | None:
        """Return sized / truth − 1 for "storage_kwh" or "npc", or None where that has no meaning."""
        if self.sized is None or self.truth is None:
            return None
        sized, truth = getattr(self.sized, name), getattr(self.truth, name)
        return (sized - truth) / abs(truth) if truth else None

    def covered(self, name: str) -> bool | None:
        """Return whether the interval on "storage_kwh" or "npc" held the truth, if there are both."""
        ends = self.interval and getattr(self.interval, name)
        return ends.holds(getattr(self.truth, name)) if ends and self.truth else None

    def summary(self) -> dict[str, object]:
        """Return the trial as one row of a table."""
        row: dict[str, object] = {"wind_model": self.wind_model, "year": self.year}
        row |= self.sized.design if self.sized else {}
        for name, short in (("storage_kwh", "storage"), ("npc", "npc")):
            row |= {
                name: getattr(self.sized, name, None),
                f"true_{name}": getattr(self.truth, name, None),
                f"{short}_error": self.error(name),
            }
            if ends := self.interval and getattr(self.interval, name):
                row |= {f"{name}.low": ends.low, f"{name}.high": ends.high}
        if self.confident and self.confident_replay:
            row |= {f"confident.{name}": getattr(self.confident, name) for name in ("storage_kwh", "npc")}
            row["confident.meets_requirements"] = self.confident_replay.meets_requirements
        replay = {f"replay.{name}": value for name, value in self.replay or ()}
        return row | replay | {"failure": self.failure}


class ModelRanking(Stored):
    """A wind model over all its trials, of which `designs` gave a design.

    An error is the median size of sized / truth − 1, and a bias its median. `unserved_fraction` is the mean
    that the designs really reached. `target_missed` is the share of them that missed a requirement over
    the other years together, and `years_missed` the share of single years with too much unserved.
    A coverage is the share of the 80 % intervals that held the truth. `confidence_held` is the share of the
    confident designs that met the requirements, and `confidence_npc_margin` their median `confidence_margin`.
    """

    rank: int
    wind_model: str
    designs: int
    storage_error: float | None
    storage_bias: float | None
    npc_error: float | None
    npc_bias: float | None
    unserved_fraction: float | None
    worst_unserved_fraction: float | None
    target_missed: float | None
    years_missed: float | None
    storage_coverage: float | None
    npc_coverage: float | None
    confidence_held: float | None = None
    confidence_npc_margin: float | None = None


class Backtest(Result):
    """The wind models, best first. `reference` names the record that stood in for the site's, if one did."""

    kind = RESULT_KINDS["backtest"]
    ranking: tuple[ModelRanking, ...]
    sentences: tuple[str, ...]
    reference: str | None
    years: tuple[str, ...]
    left_out: tuple[LeftOutYear, ...]
    trials: tuple[Trial, ...]
    confidence: float | None = None

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each wind model, best first."""
        return pd.DataFrame(ranked.model_dump() for ranked in self.ranking)

    def report(self) -> "Page":
        """Return the report. Its `figure(name)` gives any one chart."""
        from planner.report.backtest import backtest_page

        return backtest_page(self)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"ranking": self.to_frame(), "trials": pd.DataFrame(trial.summary() for trial in self.trials)}

    def __repr__(self) -> str:
        return f"Backtest({self.name!r}, ranking={[ranked.wind_model for ranked in self.ranking]})"


def load_backtest(folder: str | Path) -> Backtest:
    """Read the `backtest.json` that `backtest` saved in a folder."""
    return Backtest.load(folder)
