"""The example cases that ship with microplan."""

import shutil
from pathlib import Path

from planner.errors import InputError, did_you_mean

# `cases` stands beside this package in a checkout and in an installation. It is found by its place, since
# importing it could find a folder of the user's.
CASES = Path(__file__).resolve().parents[1] / "cases"


def example_names() -> list[str]:
    return sorted(case.parent.name for case in CASES.glob("*/case.toml"))


def example_path(name: str) -> Path:
    """Return the case file of an example, to load as it is."""
    if name not in example_names():
        raise InputError(f'There is no example "{name}". {did_you_mean(name, example_names())}')
    return CASES / name / "case.toml"


def copy_example(name: str, folder: Path) -> Path:
    """Copy an example into `folder`, overwriting nothing, and return its case file."""
    files = [file for file in sorted(example_path(name).parent.iterdir()) if file.is_file()]
    if taken := [file.name for file in files if (folder / file.name).exists()]:
        raise InputError(
            f"{folder} already has {', '.join(taken)}. Choose another folder: nothing is overwritten."
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, folder / file.name)  # not its mode: an installation may be read-only
    except OSError as error:
        raise InputError(f"{folder} cannot be written. {error.strerror}.") from None
    return folder / "case.toml"
