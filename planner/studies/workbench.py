"""A case with its data read, which makes each wind model's weather and sizing problem once."""

from collections.abc import Iterable, Mapping, Sequence

from planner.case import Case
from planner.errors import InputError
from planner.inputs import Inputs, Weather, build_weather, read_inputs
from planner.sizing.catalogue import require_sizing_tables
from planner.sizing.doubts import case_doubts, left_out_years
from planner.sizing.problem import Problem
from planner.studies.memory import require_room_for_weather
from planner.studies.wind import FittedWind, fit_wind, naming_the_model
from scenarios import WindModel
from scenarios.registry import model_class

WindModels = Sequence[str] | Mapping[str, WindModel | str]


def wind_models_of(case: Case, chosen: WindModels | None = None) -> dict[str, WindModel]:
    """Return wind models by label: the study's, or those named, or a mapping of labels to models or names."""
    chosen = case.wind_model_labels if chosen is None else [chosen] if isinstance(chosen, str) else chosen
    if not chosen:
        raise InputError("wind_models must name at least one.")
    pairs = chosen.items() if isinstance(chosen, Mapping) else zip(chosen, chosen, strict=True)
    models = {label: case.wind_model(model) if isinstance(model, str) else model for label, model in pairs}
    for label, model in models.items():
        if not isinstance(model, WindModel):
            raise InputError(f'Wind model "{label}" has no fit method. See scenarios.WindModel.')
    return models


def require_room(case: Case, models: Iterable[WindModel], *, more_columns: int = 0) -> None:
    """Refuse more years than memory holds. The measured wind is as long as it is, and does not count."""
    drawn = sum(not isinstance(model, model_class("measured")) for model in models)
    if drawn and case.needs_wind_speed:
        require_room_for_weather(case, models=drawn, more_columns=more_columns)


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
