"""Find our own `models` and `scenarios` where the user's folder has modules of those common names."""

import sys
import warnings
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_HOME = Path(__file__).resolve().parents[1]


class _Ours:
    def __init__(self, name: str) -> None:
        self.name = name

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(_HOME)]) if name == self.name else None


def claim_names() -> None:
    """Make both names import microplan's packages, and say so if that hides something of the user's."""
    for name in ("models", "scenarios"):
        found = find_spec(name)
        if found is None or (found.origin and Path(found.origin).resolve().parent.parent == _HOME):
            continue
        clash = f'microplan has a package "{name}", and {found.origin or "a folder"} has the same name.'
        if name in sys.modules:
            raise ImportError(f"{clash} Yours is imported already: rename it.")
        warnings.warn(f"{clash} Rename yours if this program imports it.", stacklevel=3)
        sys.meta_path.insert(0, _Ours(name))
