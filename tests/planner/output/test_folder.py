import os
from pathlib import Path

import pandas as pd
import pytest

from planner.errors import InputError
from planner.output import check_writable, output_folder, write_csv, write_text


def contents(folder):
    return {file.name: file.read_text(encoding="utf-8") for file in folder.iterdir()}


@pytest.fixture
def earlier(tmp_path):
    for name in ("a.txt", "b.txt", "hourly.csv", "mine.csv"):
        (tmp_path / name).write_text("old", encoding="utf-8")
    return contents(tmp_path)


def test_files_appear_at_the_end_and_only_named_stale_ones_go(tmp_path, earlier):
    with output_folder(tmp_path, replaces=["a.txt", "hourly.csv", "absent.csv"]) as out:
        out.text("a.txt", "new")
        assert (tmp_path / "a.txt").read_text(encoding="utf-8") == "old"
    assert contents(tmp_path) == {"a.txt": "new", "b.txt": "old", "mine.csv": "old"}


def test_an_interrupt_leaves_earlier_results_whole(tmp_path, earlier):
    with pytest.raises(KeyboardInterrupt), output_folder(tmp_path, replaces=["hourly.csv"]) as out:
        out.text("a.txt", "new")
        raise KeyboardInterrupt
    assert contents(tmp_path) == earlier


@pytest.mark.parametrize(
    ("fault", "reported"), [(PermissionError, InputError), (KeyboardInterrupt, KeyboardInterrupt)]
)
def test_a_failed_rename_undoes_the_others(tmp_path, earlier, monkeypatch, fault, reported):
    replace = Path.replace

    def locked(source, target):
        if source.parts[-2:] == ("new", "b.txt"):
            raise fault
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(reported), output_folder(tmp_path, replaces=["hourly.csv"]) as out:
        for name in ("a.txt", "fresh.txt", "b.txt"):
            out.text(name, "new")
    assert contents(tmp_path) == earlier


def test_places_that_cannot_be_written(tmp_path, earlier):
    with pytest.raises(InputError, match=r"a\.txt is a file, but the results need a folder"):
        check_writable(tmp_path / "a.txt")
    with pytest.raises(InputError, match=r"cannot be made, because .*a\.txt is a file"):
        check_writable(tmp_path / "a.txt" / "deep" / "out")
    with pytest.raises(InputError, match="is a folder, but the result is a file"):
        write_text(tmp_path, "new")
    check_writable(tmp_path / "deep" / "out")
    check_writable(tmp_path / "a.txt", folder=False)
    assert contents(tmp_path) == earlier


def test_a_folder_without_permission(tmp_path, monkeypatch):
    def refuse(**_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("planner.output.files.TemporaryFile", refuse)
    with pytest.raises(InputError, match="out cannot be written: Permission denied"):
        check_writable(tmp_path / "out")


def test_a_folder_in_the_way_of_a_result(tmp_path):
    (tmp_path / "a.txt").mkdir()
    with pytest.raises(InputError, match=r"a\.txt is a folder"), output_folder(tmp_path) as out:
        out.text("a.txt", "new")


def test_names_cannot_leave_the_folder(tmp_path):
    with pytest.raises(ValueError, match="not a plain file name"), output_folder(tmp_path / "out") as out:
        out.text("../a.txt", "new")


def test_a_single_file_is_whole_or_untouched(tmp_path):
    class Broken:
        def __str__(self):
            raise KeyboardInterrupt

    file = tmp_path / "deep" / "wind.csv"
    write_csv(file, pd.DataFrame({"a": [1]}))
    with pytest.raises(KeyboardInterrupt):
        write_csv(file, pd.DataFrame({"b": [Broken()]}))
    assert contents(file.parent) == {"wind.csv": "a\n1\n"}


@pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and permission bits")
def test_links_pipes_and_permissions_survive(tmp_path):
    file, link, pipe = tmp_path / "file", tmp_path / "link", tmp_path / "pipe"
    file.touch(mode=0o600)
    link.symlink_to(file)
    write_text(link, "é\n")
    assert (link.is_symlink(), file.read_bytes(), file.stat().st_mode & 0o777) == (True, b"\xc3\xa9\n", 0o600)
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_text(pipe, "through")
    assert os.read(reader, 99) == b"through"
    os.close(reader)
