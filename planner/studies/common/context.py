"""What the steps of one study share: its data, and each wind model's scenario and sizing problem.

A study whose years would fill a computer's memory is refused here, before any of them is drawn.
"""

from collections.abc import Iterable, Iterator

from models.timeline import HOURS_PER_YEAR
from planner.case import Case
from planner.errors import InputError
from planner.inputs import Inputs, ScenarioSeries, build_scenario, read_inputs
from planner.notices import Notice
from planner.sizing.catalogue import input_warnings, require_sizing_tables
from planner.sizing.problem import Problem
from planner.studies.common.wind_models import (
    FittedWind,
    WindModels,
    fit_wind,
    naming_the_model,
    wind_models_of,
)
from scenarios import WindModel
from scenarios.registry import model_class

_MOST_BYTES = 4e9
_VALUE_BYTES = 8


def require_memory(case: Case, wind_models: Iterable[WindModel], *, more_columns: int = 0) -> None:
    """Refuse `study.years` of weather for these models, with `more_columns` of hourly results."""
    # The measured wind is as long as it is, and does not count.
    models = sum(not isinstance(model, model_class("measured")) for model in wind_models)
    if not (models and case.needs_wind_speed):
        return
    # Each series is held twice: in the timeline, and as the kernel takes it.
    series = 2 + len(case.turbines) + len(case.pv) + 4 * bool(case.grid)
    values = models * 2 * series + more_columns + _wind_values_per_hour(case)
    _require_memory(case.study.years, values_per_hour=values, key="study.years", several=models > 1)


def require_memory_for_wind(case: Case, *, years: int) -> None:
    """Refuse `years` of wind, as it is drawn and again as a table."""
    _require_memory(years, values_per_hour=2 * _wind_values_per_hour(case), key="years")


def _wind_values_per_hour(case: Case) -> int:
    """Return the stamps, speeds and working values that drawing an hour of wind takes."""
    return 3 * 60 // (case.wind.step_minutes if case.wind else 60)


def _require_memory(years: int, *, values_per_hour: int, key: str, several: bool = False) -> None:
    bytes_per_year = values_per_hour * _VALUE_BYTES * HOURS_PER_YEAR
    if years * bytes_per_year > _MOST_BYTES:
        other = ", or run fewer wind models at a time, which changes none of their plans" if several else ""
        raise InputError(
            f"{key} = {years:,} would take about {years * bytes_per_year / 1e9:.1f} GB of memory. "
            f"Lower it to {int(_MOST_BYTES // bytes_per_year):,} at most{other}."
        )


class StudyContext:
    """What the steps of one study share. `warnings` collects what the user should hear of them."""

    def __init__(
        self, case: Case, wind_models: WindModels | None = None, *, inputs: Inputs | None = None
    ) -> None:
        require_sizing_tables(case)
        self.case = case
        self.models = wind_models_of(case, wind_models)
        require_memory(case, self.models.values())
        self.inputs = inputs or read_inputs(case)
        self.warnings = input_warnings(case)
        self._fits: dict[str, FittedWind] = {}
        self._scenarios: dict[str, ScenarioSeries] = {}
        self._problems: dict[str, Problem] = {}
        if not case.needs_wind_speed:
            if wind_models is None and case.study.wind_models is None:
                self.models = wind_models_of(case, ["measured"])
            elif list(self.models) != ["measured"]:
                sentence = "No turbine's output depends on wind speed, so the wind models cannot differ."
                self.warnings.append(Notice(sentence, kind="setting", about="study.wind_models"))

    def fitted(self, label: str) -> FittedWind:
        assert self.inputs.wind is not None
        if label not in self._fits:
            self._fits[label] = fit_wind(label, self.models[label], self.inputs.wind, seed=self.case.seed)
            self.warnings += self._fits[label].warnings
        return self._fits[label]

    def scenario(self, label: str) -> ScenarioSeries:
        if label not in self._scenarios:
            wind = self.fitted(label).sample(self.case.study.years) if self.case.needs_wind_speed else None
            with naming_the_model(label):
                self._scenarios[label] = build_scenario(self.case, self.inputs, wind)
            self.warnings += [warning.under(label) for warning in self._scenarios[label].warnings]
        return self._scenarios[label]

    def problem(self, label: str) -> Problem:
        if label not in self._problems:
            self._problems[label] = Problem(self.case, self.scenario(label).timeline, wind_model=label)
            self.warnings += [warning.under(label) for warning in _left_out_years(self._problems[label])]
        return self._problems[label]

    def is_model(self, label: str, name: str) -> bool:
        """Whether `label` stands for the built-in model `name`, which the label itself does not tell."""
        return isinstance(self.models[label], model_class(name))


def _left_out_years(problem: Problem) -> Iterator[Notice]:
    """Yield a warning if the simulation passes over years of its timeline."""
    years = problem.timeline.years
    if left_out := years - len(set(problem.years.weather_year)):
        yield Notice(
            "Growth, ageing and escalation are simulated on whole years of weather, which leaves out "
            f"{left_out:,} of the {years:,} years of this wind.",
            kind="data",
            about="wind.file",
        )
