"""What the user should hear of a study: warnings, and what was assumed where the data are silent."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, Self

NoticeKind = Literal["data", "setting", "wind-model", "sizing", "results", "unknown"]


class Notice(str):
    """A warning. It is its own sentence, and also says what it is about, so that no one need parse it.

    `kind` is what it warns of, and `about` the key, the file or the argument. docs/commands.md lists both.
    `wind_models` are the labels that it holds for, or none if it holds whatever the wind.
    """

    kind: NoticeKind
    about: str
    wind_models: tuple[str, ...]

    def __new__(cls, sentence: str, *, kind: NoticeKind, about: str, wind_models: Iterable[str] = ()) -> Self:
        notice = super().__new__(cls, sentence)
        notice.kind, notice.about, notice.wind_models = kind, about, tuple(wind_models)
        return notice

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.sentence,), vars(self)

    @property
    def sentence(self) -> str:
        """The warning as a plain string."""
        return str(self)

    def reworded(self, sentence: str) -> Self:
        """Return a notice of the same thing in other words."""
        return type(self)(sentence, **vars(self))

    def under(self, *wind_models: str) -> Self:
        """Return the notice as one that holds for these wind models, whose labels then open it."""
        sentence = f"{', '.join(wind_models)}: {self}"
        return type(self)(sentence, kind=self.kind, about=self.about, wind_models=wind_models)


def as_notice(warning: str) -> Notice:
    """Return a notice as it is, and a bare sentence as one of unknown kind."""
    return warning if isinstance(warning, Notice) else Notice(warning, kind="unknown", about="")


def wind_model_notice(label: str, sentence: str) -> Notice:
    """Return a notice about the wind model `label`."""
    return Notice(sentence, kind="wind-model", about=f"wind_models.{label}")


@dataclass(frozen=True)
class Notes:
    """What is gathered while reading a case's data: `warnings`, and the `choices` that were made."""

    warnings: list[Notice] = field(default_factory=list)
    choices: list[str] = field(default_factory=list)

    def warn(self, sentence: str, *, kind: NoticeKind, about: str) -> None:
        self.warnings.append(Notice(sentence, kind=kind, about=about))
