"""What the steps of one study share: its data, and each wind model's scenario and sizing problem."""

from planner.case import Case
from planner.inputs import Inputs, ScenarioSeries, build_scenario, read_inputs
from planner.notices import Notice
from planner.sizing.catalogue import input_warnings, require_sizing_tables
from planner.sizing.problem import Problem
from planner.studies.common.wind_models import (
    FittedWind,
    WindModels,
    fit_wind,
    naming_the_model,
    require_memory,
    wind_models_of,
)
from scenarios.registry import model_class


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
        self.warnings = input_warnings(case, self.inputs)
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
        return self._problems[label]

    def is_model(self, label: str, name: str) -> bool:
        """Whether `label` stands for the built-in model `name`, which the label itself does not tell."""
        return isinstance(self.models[label], model_class(name))
