"""Writing results, so that a command that fails or is interrupted leaves earlier results whole.

    check_writable(path)                                # before the long work
    with output_folder(path, replaces=["hourly.csv"]) as out:
        out.text("results.json", json_text(results))
        out.csv("plans.csv", plans)
        out.text("report.html", html)
        out.workbook("results.xlsx", {"Plans": plans})

    check_writable(file, folder=False)                  # a command with one file to write
    write_csv(file, table)

These replace whatever they are told to. `manifest.listed_folder` and `files.check_replaceable` keep them from
a user's files.

A table's index is written unless it merely numbers the rows. Importing this package loads no pandas.
"""

from planner.output.files import check_writable, write_csv, write_text
from planner.output.folder import OutputFolder, output_folder
from planner.output.json_format import json_text

__all__ = ["OutputFolder", "check_writable", "json_text", "output_folder", "write_csv", "write_text"]
