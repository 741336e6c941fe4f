"""What the results of every study can do: give tables and a report, and save them."""

import re
from abc import abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from planner.output import json_text, output_folder
from planner.results.folders import REPORT_FILE, Kind, check_folder
from planner.results.provenance import Provenance

if TYPE_CHECKING:
    from planner.report.page import Page

# JSON has no line end inside a string, so this cannot match anyone's text.
_LIST_OF_NUMBERS = re.compile(r"\[\n(?:[-+.,\de\s]|null)+\]")


class Result(Provenance):
    """The results of a study. Its fields are the format of its JSON file."""

    kind: ClassVar[Kind]

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """Return the chief table."""

    @abstractmethod
    def report(self) -> "Page":
        """Return the report. Its `figure(name)` gives any one chart."""

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return every table that has rows, by the name of its CSV file."""
        return {name: table for name, table in self._tables().items() if len(table)}

    def save(self, folder: str | Path, *, xlsx: bool = False) -> None:
        """Write the JSON file, the tables as CSV and `report.html`, and on request a workbook.

        Earlier results of the same kind are replaced whole. A folder that holds another kind is refused.
        """
        from planner.report.page import render

        check_folder(folder, self.kind.stem)
        tables = self.tables()
        # Without earlier results here, a file that has the name of one of our tables is the user's.
        earlier = self.kind.files if Path(folder, self.kind.json_file).exists() else ()
        with output_folder(folder, replaces=earlier) as out:
            for name, text in self._json_files().items():
                out.text(name, text)
            for name, table in tables.items():
                out.csv(f"{name}.csv", table)
            out.text(REPORT_FILE, render(self.report()))
            if xlsx and tables:
                out.workbook(self.kind.workbook, tables)

    @abstractmethod
    def _tables(self) -> dict[str, pd.DataFrame]:
        """Return the tables, empty or not, by the names that `kind` lists."""

    def _json_files(self) -> dict[str, str]:
        """Return the text of each JSON file. A list of numbers takes one line."""
        text = json_text(self.model_dump(mode="json"))
        return {self.kind.json_file: _LIST_OF_NUMBERS.sub(lambda found: "".join(found[0].split()), text)}

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        from planner.report.notebook import page_summary_html

        return page_summary_html(self.report())
