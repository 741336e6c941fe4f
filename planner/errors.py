"""The errors that a user can mend."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Number


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the remedy; the command exits with 2."""


class NotFoundError(InputError, KeyError):
    """A name that a result does not have."""

    __str__ = InputError.__str__  # a KeyError would put its message in quotes


def brief(value: object) -> str:
    """Return a wrong value as a message shows it: short, and on one line."""
    if isinstance(value, int) and abs(value) >= 10**20:
        return f"a {'negative ' * (value < 0)}number of more than 20 digits"
    if value is None or isinstance(value, str | Number):
        text = repr(value) if isinstance(value, str) else str(value)
        return text if len(text) <= 60 else f"{text[:57]}..."
    return f"of the type {type(value).__name__}"


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """Return the choice that `word` is most likely a misspelling of, whatever its case, if one is near."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word.lower(), by_lower_case, n=1)
    return by_lower_case[near[0]] if near else None


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the nearest of `choices`, or all of them if none is near."""
    distinct = list({choice.lower(): choice for choice in choices}.values())
    if (near := nearest(word, distinct)) is not None:
        return f'Did you mean "{near}"?'
    return f"Choose from {', '.join(distinct)}." if distinct else "There are none."
