"""The errors that a user can mend."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from planner.results.plan import Plan


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the cure; the command exits with 2."""


class GaveUpError(InputError):
    """A sizing method ran into its limit on work or time, with no design to show for it."""


class NoDesignError(Exception):
    """No design meets the requirements. `nearest` is the plan that comes closest, if one is known."""

    def __init__(self, message: str, nearest: "Plan | None" = None) -> None:
        super().__init__(message)
        self.nearest = nearest


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the nearest of `choices`, or all of them if none is near."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word.lower(), by_lower_case, n=1)
    if near:
        return f'Did you mean "{by_lower_case[near[0]]}"?'
    return f"Choose from {', '.join(by_lower_case.values())}." if by_lower_case else "There are none."
