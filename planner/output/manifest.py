"""The list of the files that microplan wrote in a folder. It replaces and removes no others.

The manifest has a digest of each file, so one that the user has edited counts as theirs.
"""

import hashlib
import json
import os
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from planner.errors import InputError
from planner.output.files import write_text
from planner.output.folder import OutputFolder, output_folder
from planner.output.json_format import json_text

MANIFEST = ".manifest.microplan"

Digests = Mapping[str, str]  # by file name

_BLOCK_BYTES = 1 << 20


def digests_of(folder: Path, names: Iterable[str]) -> dict[str, str]:
    """Return a digest of each of these that is a file. A link is none: microplan makes no links."""
    digests = {}
    for name in names:
        with suppress(OSError, zipfile.BadZipFile):
            if (folder / name).is_file() and not (folder / name).is_symlink():
                digests[name] = _digest(folder / name)
    return digests


def _digest(file: Path) -> str:
    """Leave out what changes without an edit: a workbook's date, and line ends under version control."""
    digest = hashlib.sha256()
    if file.suffix == ".xlsx":
        with zipfile.ZipFile(file) as book:
            parts = [(part.filename, part.CRC, part.file_size) for part in book.infolist()]
        digest.update(repr([part for part in parts if part[0] != "docProps/core.xml"]).encode())
    else:
        with file.open("rb") as content:
            while block := content.read(_BLOCK_BYTES):
                digest.update(block.replace(b"\r", b""))
    return digest.hexdigest()


def listed_files(folder: Path, names: Iterable[str]) -> dict[str, str] | None:
    """Return those of `names` that are as the folder's manifest lists them, or None if it has none."""
    if not os.path.lexists(folder / MANIFEST):
        return None
    try:
        listed = json.loads((folder / MANIFEST).read_bytes())["files"]
        found = digests_of(folder, [name for name in names if name in listed])
        return {name: digest for name, digest in found.items() if digest in listed[name]}
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        raise InputError(
            f"{folder / MANIFEST} is damaged. It lists the files that microplan may replace. "
            "Delete it, or choose another folder."
        ) from None


def check_free(folder: Path, names: Iterable[str], own: Digests) -> None:
    """Refuse to write `names` where anything has that name and is not among our `own` files."""
    taken = [name for name in names if name not in own and os.path.lexists(folder / name)]
    if taken:
        it, was = ("them", "were") if taken[1:] else ("it", "was")
        raise InputError(
            f"Results in {folder} would overwrite {', '.join(taken)}, which microplan did not write or "
            f"which {was} changed since. Move or delete {it}, or choose another folder."
        )


@contextmanager
def listed_folder(folder: Path, own: Digests, *, keep: Collection[str] = ()) -> Iterator[OutputFolder]:
    """Yield a folder as `output_folder` does, in which only our `own` files can be replaced.

    Those that are not written again are removed, but for those to `keep`. The manifest lists what remains.
    """
    with output_folder(folder, replaces=[name for name in own if name not in keep]) as out:
        yield out
        if changed := own.items() - digests_of(folder, own).items():
            raise InputError(f"{folder / min(changed)[0]} changed while results were saved. Try again.")
        names = list(out.names)
        check_free(folder, names, own)
        new = digests_of(out.staging, names)
        # This manifest goes in first and lists old and new, so that a kill among the renames orphans no file.
        out.text(MANIFEST, _manifest(own, new))
        out.names = [MANIFEST, *names]
    out.names = names
    with suppress(InputError):  # the results are in place, and the longer manifest serves as well
        write_text(folder / MANIFEST, _manifest({name: own[name] for name in keep} | new))


def _manifest(*states: Digests) -> str:
    names = sorted({name for state in states for name in state})
    files = {name: {state[name] for state in states if name in state} for name in names}
    return json_text({"format": 1, "files": files})
