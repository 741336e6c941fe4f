"""Find the files that a case names, wherever the case was written."""

import os
from pathlib import Path


def path_in(folder: Path, name: str) -> Path:
    """Return the path of `name`, which may have Windows' backslashes, or letters that the locale lacks."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        name = os.fsdecode(name.encode(errors="replace"))
    path = folder / name
    return folder / name.replace("\\", "/") if "\\" in name and not path.exists() else path
