"""How results are stored: the base of every saved class, warnings and tables as fields, and loading."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypeVar, get_args

import pandas as pd
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetPydanticSchema,
    InstanceOf,
    PlainSerializer,
    SerializerFunctionWrapHandler,
    ValidationError,
    WrapValidator,
    create_model,
    model_serializer,
    model_validator,
)

from planner.errors import InputError, brief
from planner.notices import Notice, NoticeKind, as_notice
from planner.output import json_text
from planner.output.files import as_path

# What code raises on data that are not as it wrote them.
MISFITS = (
    ArithmeticError,
    AssertionError,
    AttributeError,
    LookupError,
    RuntimeError,
    StopIteration,
    TypeError,
    ValueError,
)


class Stored(BaseModel):
    """A part of the saved results. A field that is added later needs a default, so that old files open."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


Saved = TypeVar("Saved", bound=Stored)


def with_figures(names: Iterable[str]) -> Callable[[type[Saved]], type[Saved]]:
    """Give a stored class a number for each of `names` that it lacks, which is 0 in older files."""

    def extend(cls: type[Saved]) -> type[Saved]:
        more: dict[str, Any] = {name: (float, 0.0) for name in names if name not in cls.model_fields}
        return create_model(
            cls.__name__, __base__=cls, __module__=cls.__module__, __doc__=cls.__doc__, **more
        )

    return extend


StoredNotice = Annotated[
    Notice,
    GetPydanticSchema(lambda _, schema_of: schema_of(str)),
    WrapValidator(
        lambda warning, check: as_notice(warning if isinstance(warning, Notice) else check(warning))
    ),
    PlainSerializer(str, return_type=str),
]


class _Subject(Stored):
    """What a notice has beside its sentence. A kind that a later release adds reads as "unknown"."""

    kind: Annotated[
        NoticeKind, BeforeValidator(lambda kind: kind if kind in get_args(NoticeKind) else "unknown")
    ]
    about: str
    wind_models: tuple[str, ...] = ()


class WithNotices(Stored):
    """A stored class with warnings, which are saved as a list of sentences.

    What each is about stands in a second list, `notices`, in the same order. That list is left out where
    nothing is known.
    """

    _warnings_field: ClassVar[str] = "warnings"

    @model_validator(mode="before")
    @classmethod
    def _join_notices(cls, saved: Any) -> Any:
        if not isinstance(saved, dict) or "notices" not in saved:
            return saved
        try:
            pairs = zip(
                saved[cls._warnings_field], map(_Subject.model_validate, saved["notices"]), strict=True
            )
            notices = [
                Notice(text, **dict(subject)) if isinstance(text, str) else text for text, subject in pairs
            ]
        except (KeyError, TypeError, ValueError):  # edited by hand: the sentences still stand
            return saved
        return saved | {cls._warnings_field: notices}

    @model_serializer(mode="wrap")
    def _split_notices(self, dump: SerializerFunctionWrapHandler) -> Any:
        saved = dump(self)
        notices = list(map(as_notice, getattr(self, self._warnings_field)))
        if self._warnings_field in saved and any(notice.kind != "unknown" for notice in notices):
            saved["notices"] = [
                {"kind": notice.kind, "about": notice.about, "wind_models": list(notice.wind_models)}
                for notice in notices
            ]
        return saved


def _from_rows(value: Any) -> Any:
    return pd.DataFrame(value) if isinstance(value, list) else value


def _to_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(json_text(table, compact=True))


ShortTable = Annotated[InstanceOf[pd.DataFrame], BeforeValidator(_from_rows), PlainSerializer(_to_rows)]
"""A table that the JSON file holds as a list of rows."""

LongTable = Annotated[InstanceOf[pd.DataFrame], Field(exclude=True)]
"""A table that only its CSV file holds."""


def saved_file(folder: str | Path, name: str) -> Path:
    """Return the file `name` in a folder, or the JSON file that was given in the folder's place."""
    path = as_path(folder, "folder")
    return path if path.suffix == ".json" and not path.is_dir() else path / name


def load_saved(kind: type[Saved], folder: str | Path, *, name: str, command: str) -> Saved:
    """Read the file `name` in a folder, or a JSON file given itself, as a `kind` with a field `format`."""
    path = saved_file(folder, name)
    known = kind.model_fields["format"].default
    try:
        saved = json.loads(path.read_bytes())
        if isinstance(saved, dict) and saved.get("format", known) != known:
            raise InputError(
                f"{path} is of format {brief(saved['format'])}, and this version reads {known}. "
                "Upgrade microplan."
            )
        return kind.model_validate(saved)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read. {error.strerror}. Give a folder that `{command}` wrote."
        ) from None
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        raise InputError(f"{path} does not hold the results of `{command}`. {key}: {fault['msg']}.") from None
    except InputError:
        raise
    except MISFITS as error:
        cause = str(error).partition("\n")[0].partition("; use sys.")[0]
        raise InputError(f"{path} is damaged: {cause}. Run `{command}` again, into another folder.") from None


def load_table(beside: Path, name: str, *, command: str) -> pd.DataFrame:
    """Read the table `name` that was saved `beside` a JSON file."""
    file = beside.with_name(f"{name}.csv")
    try:
        return pd.read_csv(file, encoding="utf-8")
    except (OSError, ValueError):
        raise InputError(
            f"{file} is missing or damaged. Run `{command}` again, into another folder."
        ) from None
