"""The case as a whole."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, PrivateAttr, Tag, ValidationError

from planner.case.changes import changed, file_keys, frozen
from planner.case.consistency import contradictions, misspelt_components, wind_model_faults
from planner.case.equipment import Battery, Generator, Inverter
from planner.case.grid import Grid
from planner.case.messages import COMPONENT_KINDS, explain, refuse
from planner.case.paths import path_in
from planner.case.policy import Dispatch, Economics, Limits, Reliability, Reserve
from planner.case.priced import Counted
from planner.case.renewables import PvArray, Turbine
from planner.case.stochastic import Stochastic
from planner.case.study import Exact, Ga, Study
from planner.case.sweep import Sweep
from planner.case.table import Table
from planner.case.trust import Trust
from planner.case.weather import Load, Reference, Site, Solar, Wind
from planner.errors import InputError, did_you_mean
from scenarios import MODEL_NAMES, WindModel, wind_model
from scenarios.protocol import ModelOptions

References = Annotated[
    Annotated[Reference, Tag("<one>")] | Annotated[tuple[Reference, ...], Tag("<several>")],
    Discriminator(lambda value: "<several>" if isinstance(value, tuple) else "<one>"),
]


class Case(Table):
    """A planning study. Get one from `load_case` or `Case.from_tables`, and vary it with `with_changes`."""

    format: Literal[1] = 1
    """The version of the case format."""
    name: str = "Microgrid"
    """The title of the report."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Fixes every random draw."""
    site: Site = Site()
    wind: Wind | None = None
    reference: References | None = None
    solar: Solar | None = None
    load: Load | None = None
    economics: Economics | None = None
    turbines: dict[str, Turbine] = Field(default_factory=dict)
    pv: dict[str, PvArray] = Field(default_factory=dict)
    batteries: dict[str, Battery] = Field(default_factory=dict)
    generators: dict[str, Generator] = Field(default_factory=dict)
    inverter: Inverter = Inverter()
    grid: Grid | None = None
    dispatch: Dispatch = Dispatch()
    reserve: Reserve = Reserve()
    reliability: Reliability = Reliability()
    limits: Limits = Limits()
    study: Study = Study()
    wind_models: dict[str, dict[str, Any]] = Field(default_factory=dict)
    ga: Ga = Ga()
    exact: Exact = Exact()
    stochastic: Stochastic = Stochastic()
    trust: Trust = Trust()
    sweep: Sweep | None = None

    _tables: dict[str, Any] = PrivateAttr(default_factory=dict)
    _folder: Path = PrivateAttr(default_factory=Path)
    _source: str = PrivateAttr(default="The case")

    @classmethod
    def from_tables(
        cls, tables: Mapping[str, Any], *, folder: Path | str = ".", source: str = "The case"
    ) -> Self:
        """Check the tables of a case file, and raise one `InputError` that lists every fault.

        Paths are relative to `folder`. `source` is what messages call the case.
        """
        tables = frozen(tables)
        faults = wind_model_faults(tables)
        try:
            case = cls.model_validate(tables)
        except ValidationError as error:
            raise refuse(source, [*misspelt_components(tables), *explain(error, cls), *faults]) from None
        if faults := faults + list(contradictions(case)):
            raise refuse(source, faults)
        case._tables, case._folder, case._source = tables, Path(folder).resolve(), source
        return case

    def with_changes(self, changes: Mapping[str, Any]) -> Self:
        """Return the case with these dotted keys set, as `--set` does. A value of None removes its key."""
        return self.from_tables(changed(self._tables, changes), folder=self._folder, source=self._source)

    def resolved(self) -> dict[str, Any]:
        """Return every key with its default filled in, ready for JSON. Paths stay as they were written."""
        tables = self.model_dump(mode="json")
        tables["study"]["wind_models"] = list(self.wind_model_labels)
        for label in dict.fromkeys([*self.wind_model_labels, *self.wind_models]):
            model = self.wind_model(label)
            assert isinstance(model, ModelOptions)
            name = self.wind_models.get(label, {}).get("model", label)
            tables["wind_models"][label] = {"model": name, **model.model_dump(mode="json")}
        return tables

    @property
    def folder(self) -> Path:
        """Where the case's paths start from."""
        return self._folder

    @property
    def files(self) -> set[Path]:
        """The case file and every file that it names."""
        named = [name for _, name in file_keys(self._tables)]
        return {path_in(self._folder, name).resolve() for name in [*named, Path(self._source).name]}

    @property
    def references(self) -> tuple[Reference, ...]:
        return (self.reference,) if isinstance(self.reference, Reference) else self.reference or ()

    @property
    def components(self) -> dict[str, tuple[str, Counted]]:
        """Each component's key in the case and its table, by its name in a design."""
        named = {
            name: (f"{kind}.{name}", table)
            for kind in COMPONENT_KINDS
            for name, table in getattr(self, kind).items()
        }
        return named | ({"inverter": ("inverter", self.inverter)} if self.inverter.rated_kw else {})

    @property
    def first_turbine(self) -> str | None:
        """The name of the first turbine whose output depends on the wind model."""
        return next((name for name, table in self.turbines.items() if table.output_per_kw is None), None)

    @property
    def needs_wind_speed(self) -> bool:
        return self.first_turbine is not None

    @property
    def wind_model_labels(self) -> tuple[str, ...]:
        """The wind models of the study, with the default filled in."""
        if self.study.wind_models:
            return self.study.wind_models
        return ("measured", "recommended") if self.wind else ("measured",)

    def wind_model(self, label: str) -> WindModel:
        """Return a wind model by its name, or by the label of a `[wind_models.LABEL]`, with its options."""
        options = dict(self.wind_models.get(label, {}))
        name = options.pop("model", label)
        if name not in MODEL_NAMES:
            choices = [*MODEL_NAMES, *self.wind_models]
            raise InputError(f'There is no wind model "{label}". {did_you_mean(label, choices)}')
        return wind_model(name, **options)
