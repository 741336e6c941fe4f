"""The form that the warning of a slip takes."""

from planner.notices import Notice


def slip(key: str, sentence: str) -> Notice:
    """Return a warning about `key`, which opens the sentence."""
    return Notice(f"{key} {sentence}", kind="setting", about=key)


def typed(value: float) -> str:
    """Return a number as it would be typed, without the noise of arithmetic."""
    return f"{value:.10g}"
