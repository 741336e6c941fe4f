"""A case with its data read, which makes each wind model's weather and sizing problem once."""

from planner.case import Case
from planner.inputs import Inputs, Weather, build_weather, read_inputs
from planner.sizing.catalogue import require_sizing_tables
from planner.sizing.doubts import case_doubts, left_out_years
from planner.sizing.problem import Problem
from planner.studies.memory import require_room
from planner.studies.wind import FittedWind, WindModels, fit_wind, naming_the_model, wind_models_of


class Workbench:
    """What the steps of one study share. `warnings` collects what the user should hear of them."""

    def __init__(
        self, case: Case, wind_models: WindModels | None = None, *, inputs: Inputs | None = None
    ) -> None:
        require_sizing_tables(case)
        self.case = case
        self.models = wind_models_of(case, wind_models)
        require_room(case, self.models.values())
        self.inputs = inputs or read_inputs(case)
        self.warnings = case_doubts(case)
        self._fits: dict[str, FittedWind] = {}
        self._weather: dict[str, Weather] = {}
        self._problems: dict[str, Problem] = {}
        if not case.needs_wind_speed:
            if wind_models is None and case.study.wind_models is None:
                self.models = wind_models_of(case, ["measured"])
            elif list(self.models) != ["measured"]:
                self.warnings.append(
                    "No turbine's output depends on wind speed, so the wind models cannot differ."
                )

    def fitted(self, label: str) -> FittedWind:
        assert self.inputs.wind is not None
        if label not in self._fits:
            self._fits[label] = fit_wind(label, self.models[label], self.inputs.wind, seed=self.case.seed)
            self.warnings += self._fits[label].warnings
        return self._fits[label]

    def weather(self, label: str) -> Weather:
        if label not in self._weather:
            wind = self.fitted(label).sample(self.case.study.years) if self.case.needs_wind_speed else None
            with naming_the_model(label):
                self._weather[label] = build_weather(self.case, self.inputs, wind)
            self.warnings += [f"{label}: {warning}" for warning in self._weather[label].warnings]
        return self._weather[label]

    def problem(self, label: str) -> Problem:
        if label not in self._problems:
            self._problems[label] = Problem(self.case, self.weather(label).timeline, wind_model=label)
            self.warnings += [f"{label}: {line}" for line in left_out_years(self._problems[label].simulator)]
        return self._problems[label]
