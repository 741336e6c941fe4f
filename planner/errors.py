"""The errors that a user can mend."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the remedy; the command exits with 2."""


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
