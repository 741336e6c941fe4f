"""How results are stored: the base of every saved class, tables as fields, and opening saved files."""

import json
from pathlib import Path
from typing import Annotated, Any, TypeVar

import pandas as pd
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    InstanceOf,
    PlainSerializer,
    ValidationError,
)

from planner.errors import InputError
from planner.output import json_text


class Stored(BaseModel):
    """A part of the saved results. A field that is added later needs a default, so that old files open."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


def _from_rows(value: Any) -> Any:
    return pd.DataFrame(value) if isinstance(value, list) else value


def _to_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(json_text(table, compact=True))


ShortTable = Annotated[InstanceOf[pd.DataFrame], BeforeValidator(_from_rows), PlainSerializer(_to_rows)]
"""A table that the JSON file holds as a list of rows."""

LongTable = Annotated[InstanceOf[pd.DataFrame], Field(exclude=True)]
"""A table that only its CSV file holds."""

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
