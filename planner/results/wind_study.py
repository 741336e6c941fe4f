"""What the results of `validate` and `reduce` share: tables, a report, and a way to save them."""

from abc import abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from planner.output import output_folder
from planner.results.display import Displayed
from planner.results.provenance import Provenance


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class WindStudy(Displayed):
    """The result of a study that sizes nothing. `stem` names its JSON file and its workbook."""

    stem: ClassVar[str]
    provenance: Provenance
    zone: str
    """The clock of its hours and dates, such as `UTC+01:00`."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.provenance.warnings

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """Return the main figures, as the JSON file holds them."""

    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """Return every table, by the name of its CSV file."""

    def save(self, folder: str | Path, *, xlsx: bool = False) -> None:
        """Write the JSON file, the tables as CSV and `report.html`, and on request a workbook."""
        from planner.report.page import render

        tables = self.tables()
        with output_folder(folder, replaces=[f"{self.stem}.xlsx"]) as out:
            header = self.provenance.model_dump(mode="json") | {"zone": self.zone}
            out.json(f"{self.stem}.json", header | self.summary())
            for name, table in tables.items():
                out.csv(f"{name}.csv", table)
            out.text("report.html", render(self.report()))
            if xlsx:
                out.workbook(f"{self.stem}.xlsx", tables)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.provenance.name!r})"
