"""Open the files in which a command saved its results."""

import json
from pathlib import Path
from typing import TypeVar

import pandas as pd
from pydantic import ValidationError

from planner.errors import InputError
from planner.results.stored import Stored

Saved = TypeVar("Saved", bound=Stored)


def saved_file(folder: str | Path, name: str) -> Path:
    """Return the file `name` in a folder, or the JSON file that was given in the folder's place."""
    path = Path(folder)
    return path if path.suffix == ".json" and not path.is_dir() else path / name


def load_saved(kind: type[Saved], folder: str | Path, *, name: str, command: str) -> Saved:
    """Read the file `name` in a folder, or a JSON file given itself, as a `kind` with a field `format`."""
    path = saved_file(folder, name)
    known = kind.model_fields["format"].default
    try:
        saved = json.loads(path.read_bytes())
        if isinstance(saved, dict) and saved.get("format", known) != known:
            raise InputError(
                f"{path} is of format {saved['format']}, and this version reads {known}. Upgrade microplan."
            )
        return kind.model_validate(saved)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read. {error.strerror}. Give a folder that `{command}` wrote."
        ) from None
    except (json.JSONDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is damaged: {error}. Run `{command}` again.") from None
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        raise InputError(f"{path} does not hold the results of `{command}`. {key}: {fault['msg']}.") from None


def load_table(beside: Path, name: str, *, command: str) -> pd.DataFrame:
    """Read the table `name` that was saved `beside` a JSON file."""
    file = beside.with_name(f"{name}.csv")
    try:
        return pd.read_csv(file, encoding="utf-8")
    except (OSError, ValueError):
        raise InputError(f"{file} is missing or damaged. Run `{command}` again.") from None
