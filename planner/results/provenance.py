"""What a result was made from."""

from dataclasses import asdict
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, Literal

from planner.results.stored import Stored

if TYPE_CHECKING:
    from planner.case import Case
    from planner.inputs import Inputs, WindRecords


class Provenance(Stored):
    """The case with its defaults, the SHA-256 of its files, and what became of their data."""

    format: Literal[1] = 1
    version: str
    case: dict[str, Any]
    inputs: dict[str, str]
    quality: dict[str, dict[str, Any]]
    choices: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.case["name"]

    @property
    def currency(self) -> str:
        return (self.case.get("economics") or {}).get("currency", "")


def provenance(
    case: "Case", inputs: "Inputs | WindRecords", *warnings: str, turbine: str | None = None
) -> dict[str, Any]:
    """Return the fields of `Provenance`, with these warnings after those of the data.

    A study that read only the wind, and used the curve of one `turbine`, names it.
    """
    from planner.inputs.curves import read_curve
    from planner.inputs.notes import Notes

    notes, curve_sha256 = Notes(), dict[str, str]()
    if turbine:
        key = f"turbines.{turbine}"
        _, curve_sha256 = read_curve(case.turbines[turbine], key=key, folder=case.folder, notes=notes)
    return {
        "version": version("microplan"),
        "case": case.resolved(),
        "inputs": curve_sha256 | inputs.sha256,
        "quality": {key: asdict(record.quality) for key, record in inputs.records.items()},
        "choices": (*inputs.choices, *notes.choices),
        "warnings": tuple(dict.fromkeys([*inputs.warnings, *notes.warnings, *warnings])),
    }
