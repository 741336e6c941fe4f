"""Get the text out of a file, whatever it is packed or encoded in.

Workbooks and Parquet files are converted to text, so that one reader serves every format.
"""

import bz2
import codecs
import gzip
import io
import lzma
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from pathlib import Path, PurePosixPath
from typing import Any

import pyarrow as pa

from planner.case.data_file import NAME_PREFIX, DataFile
from planner.case.series import path_in
from planner.errors import InputError, did_you_mean, nearest
from planner.readers import limits
from planner.readers.request import Request, quote

# This and `_UNSUPPORTED_FORMATS` go by the first bytes of a file.
_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
_ARCHIVE_ERRORS = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)
_UNSUPPORTED_FORMATS = {
    (b"\xd0\xcf\x11\xe0",): "an old or password-protected Excel workbook. Save it as .xlsx or CSV",
    (b"CDF\x01", b"CDF\x02", b"\x89HDF", b"GRIB"): "NetCDF, HDF or GRIB. Export the site's series as CSV",
    (b"%PDF",): "a PDF document. Ask for the data as CSV",
    (b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"): "a web page or XML. Download the data again, as CSV",
    (b'{"', b"{\n", b"{\r", b"[{"): "JSON. Download the data again, as CSV",
    (b"version https://git-lfs",): "a Git LFS pointer. Run `git lfs pull`",
}
_NON_DATA_MEMBER = re.compile(
    r"(^|/)(__macosx/|\.|readme|licen[cs]e|metadat)|\.(html?|pdf|xml|json|md|png|jpe?g)$"
)
# UTF-32's mark starts like UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_MAX_SHEET_ROWS = 1_048_576  # Excel's own limit.
# In a cell that a workbook stores as text, this point may be a thousands mark.
_AMBIGUOUS_NUMBER = re.compile(r"\d+\.\d{3}")


@dataclass(frozen=True)
class FileText:
    """A file, a member of an archive or a sheet, as UTF-8 whose lines end in LF or CRLF."""

    name: str
    text: bytes
    typed: bool = False
    """Whether its numbers were stored as numbers, so that a point in them is a decimal point."""
    encoding: str = "utf-8"
    member: str | None = None
    """The title of its sheet, or its name in the innermost archive."""


def load_bytes(file: str, folder: Path, key: str | None) -> bytes:
    """Return the bytes of `file`, which is named by `key` in the case or on the command line."""
    if isinstance(file, DataFile):
        return file.content
    remedy = f"Correct {key}." if key else "Check the path."
    if re.fullmatch(f"{NAME_PREFIX}[0-9a-f]{{16}}", file):
        raise InputError(
            f"{file}: these data were given from Python, and are not saved. Give {key or 'them'} again."
        )
    if re.search(r"[\x00-\x1f]", file):
        raise InputError(
            f"{quote(file)}: the name has a control character, as when \\t or \\n in a Windows path is "
            "read as an escape. Write the path with forward slashes."
        )
    try:
        path = path_in(folder, file)
        if not path.exists():
            beside = sorted(p.name for p in path.parent.iterdir()) if path.parent.is_dir() else []
            hint = did_you_mean(path.name, beside) if nearest(path.name, beside) else remedy
            raise InputError(f"{file}: there is no such file. {hint}")
        if not path.is_file():
            raise InputError(f"{file}: this is a folder or a device, not a file. {remedy}")
        limits.check_size(file, path.stat().st_size, packed=True)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{file}: the file cannot be opened ({error.strerror}). {remedy}") from None


def unpack(name: str, data: bytes, request: Request, *, depth: int = 0) -> Iterator[FileText]:
    """Yield the texts in `data`, which is recognised by its first bytes and not by its name."""
    opener = next((opener for magic, opener in _DECOMPRESSORS.items() if data.startswith(magic)), None)
    if (opener or data.startswith(b"PK\x03\x04")) and depth > 2:
        raise InputError(f"{name}: this is an archive inside archives. Unpack it first.")
    try:
        if opener:
            yield from unpack(name, _inflate(name, opener, data), request, depth=depth + 1)
        elif data.startswith(b"PK\x03\x04"):
            yield from _unzip(name, data, request, depth)
        elif data.startswith(b"PAR1"):
            yield FileText(name, _parquet_as_text(name, data), typed=True)
        else:
            yield _decode(name, data)
    except InputError:
        raise
    except _ARCHIVE_ERRORS as error:
        raise InputError(
            f"{name}: the archive is damaged, cut short or locked ({quote(error)}). Fetch it again."
        ) from None


def _inflate(name: str, opener: Any, data: bytes) -> bytes:
    """Unpack a stream. A large one is first measured without being kept."""
    small = limits.MAX_BYTES // 10
    with opener(io.BytesIO(data)) as stream:
        head = stream.read(small)
        size = len(head)
        if size < small:
            return head
        while block := stream.read(1 << 22):
            size += len(block)
            limits.check_size(name, size)
        stream.seek(0)
        return stream.read(size)


def _unzip(name: str, data: bytes, request: Request, depth: int) -> Iterator[FileText]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {member.filename: member for member in archive.infolist() if not member.is_dir()}
        workbook = "xl/workbook.xml" in members
        limits.check_size(name, sum(member.file_size for member in members.values()), workbook=workbook)
        limits.check(name, len(members), limits.MAX_MEMBERS, "files")
        wanted = request.series.sheet if depth == 0 else None
        if workbook:
            for title, text, typed in _sheets_as_text(name, data, wanted):
                yield FileText(f"{name}, sheet {quote(title)}", text, typed, member=title)
            return
        if "mimetype" in members or "xl/workbook.bin" in members:
            raise InputError(f"{name}: this kind of workbook is not read. Save it as .xlsx or CSV.")
        for file in _chosen_members(name, sorted(members), wanted):
            with archive.open(members[file]) as stream:
                inner = stream.read(members[file].file_size)
            for file_text in unpack(f"{name}, file {quote(file)}", inner, request, depth=depth + 1):
                yield replace(file_text, member=file) if file_text.member is None else file_text


def _chosen_members(name: str, files: list[str], wanted: str | None) -> list[str]:
    if wanted is None:
        return [file for file in files if not _NON_DATA_MEMBER.search(file.lower())]
    chosen = [file for file in files if wanted in {file, PurePosixPath(file).name}]
    if not chosen:
        raise InputError(
            f"{name}: the archive has no file {quote(wanted)}. {did_you_mean(wanted, files[:30])}"
        )
    return chosen


def _decode(name: str, data: bytes) -> FileText:
    for magic, what in _UNSUPPORTED_FORMATS.items():
        if data.startswith(magic):
            raise InputError(f"{name}: this is {what}.")
    encoding = _encoding(data)
    if encoding != "utf-8":
        data = data.decode(encoding, errors="replace").encode()
    # Byte order marks also stand inside files that were joined; DOS and loggers pad the end.
    data = data.replace(codecs.BOM_UTF8, b"").rstrip(b"\x1a\x00")
    if b"\x00" in data[:4096]:
        raise InputError(f"{name}: this is not text, a workbook, Parquet or an archive. Export it as CSV.")
    if not data.isascii():
        data = data.replace("\u00a0".encode(), b" ").replace("\u202f".encode(), b" ")
        data = data.replace("\u200b".encode(), b"")
    if b"\r" in data and data.count(b"\r") > data.count(b"\r\n"):
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return FileText(name, data, encoding=encoding)


def _encoding(data: bytes) -> str:
    """Name the encoding. Digits are the same in every code page, so only names depend on this guess."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii():
        return "utf-8"
    try:
        data.decode()
    except UnicodeDecodeError:
        # The degree sign of a unit tells the DOS and Mac pages from the Windows one.
        return "cp850" if b"\xf8C" in head else "mac-roman" if b"\xa1C" in head else "cp1252"
    return "utf-8"


def _sheets_as_text(name: str, data: bytes, wanted: str | None) -> Iterator[tuple[str, bytes, bool]]:
    """Yield the `wanted` sheet, or every visible one: its title, its text, and whether that is `typed`."""
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles, which are not read.
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            titles = [sheet.title for sheet in book.worksheets]
            if wanted is None:
                chosen = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            elif not (chosen := [s for s in book.worksheets if s.title.casefold() == wanted.casefold()]):
                raise InputError(f"{name}: there is no sheet {quote(wanted)}. {did_you_mean(wanted, titles)}")
            texts = [(sheet.title, *_sheet_text(name, sheet)) for sheet in chosen]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML parser and its own code raise.
        raise InputError(f"{name}: the workbook is damaged ({quote(error)}). Save it again.") from None
    yield from texts


def _sheet_text(name: str, sheet: Any) -> tuple[bytes, bool]:
    sheet.reset_dimensions()  # Some writers state a wrong size, which would cut the data short.
    rows: list[list[str]] = []
    size, typed = 0, True
    for values in sheet.iter_rows(values_only=True):
        row = [_cell_text(value) for value in values[: limits.MAX_COLUMNS + 1]]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
        typed = typed and not any(
            isinstance(value, str) and _AMBIGUOUS_NUMBER.fullmatch(value) for value in values
        )
        size += sum(map(len, row)) + len(values)
        limits.check(name, len(rows), _MAX_SHEET_ROWS, "rows")
        limits.check_size(name, size, workbook=True)
    width = max(map(len, rows), default=0)
    limits.check(name, width * len(rows), limits.MAX_CELLS, "cells")
    text = "\n".join("\t".join(row + [""] * (width - len(row))) for row in rows)
    return text.encode(errors="replace"), typed


def _cell_text(value: object) -> str:
    if isinstance(value, datetime) and value.year <= 1900:  # Excel shows 24:00 as a day of 1900.
        value = value - datetime(1899, 12, 31)
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else " ".join(str(value).split())


def _parquet_as_text(name: str, data: bytes) -> bytes:
    """Return a Parquet file as CSV, under a line that names the zone of its stamps."""
    from pyarrow import csv, parquet

    text = io.BytesIO()
    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        fields = [field for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        _check_parquet_size(name, file.metadata)
        for field in fields:
            if zone := getattr(field.type, "tz", None):
                text.write(f"Time zone: {zone}\n".encode())
        for number, batch in enumerate(file.iter_batches(4096, columns=[field.name for field in fields])):
            csv.write_csv(batch, text, csv.WriteOptions(include_header=number == 0))
            limits.check_size(name, text.tell())
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{name}: the Parquet file is damaged ({quote(error)}). Write it again.") from None
    return text.getvalue().decode(errors="replace").encode()


def _check_parquet_size(name: str, metadata: Any) -> None:
    limits.check(name, metadata.num_rows, limits.MAX_ROWS, "rows")
    limits.check(name, metadata.num_rows * metadata.num_columns, limits.MAX_CELLS, "cells")
    limits.check_size(
        name, sum(metadata.row_group(n).total_byte_size for n in range(metadata.num_row_groups))
    )
