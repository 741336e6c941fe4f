"""What a result was made from."""

from dataclasses import asdict
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, Literal

from planner.results.stored import Stored

if TYPE_CHECKING:
    from planner.case import Case
    from planner.inputs import Inputs, WindRecords

FORMAT = 1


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


def provenance(case: "Case", inputs: "Inputs | WindRecords", *warnings: str) -> dict[str, Any]:
    """Return the fields of `Provenance`, with these warnings after those of the data."""
    return {
        "version": version("microplan"),
        "case": case.resolved(),
        "inputs": inputs.sha256,
        "quality": {key: asdict(record.quality) for key, record in inputs.records.items()},
        "choices": inputs.choices,
        "warnings": tuple(dict.fromkeys([*inputs.warnings, *warnings])),
    }
