import io
import re
import sys

import pandas as pd
import pytest

from planner.cli import terminal
from planner.formatting import money
from planner.report.columns import Column

NAME = "[bold]a[/x] :smile:"


class Stream(io.TextIOWrapper):
    def __init__(self, encoding, tty):
        super().__init__(io.BytesIO(), encoding=encoding, newline="\n", write_through=True)
        self.isatty = lambda: tty

    def text(self):
        return re.sub(r"\x1b\[[\d;?]*[a-zA-Z]", "", self.buffer.getvalue().decode(self.encoding))


@pytest.fixture
def stream(monkeypatch):
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", "xterm")

    def attach(name, *, encoding="utf-8", tty=False, width=40):
        monkeypatch.setenv("COLUMNS", str(width))
        monkeypatch.setattr(sys, name, Stream(encoding, tty))
        return getattr(sys, name)

    return attach


def wide_table():
    numbers = {f"Cost of part {i}": [1_234_567 + i, -7_654_321 - i] for i in range(8)}
    return pd.DataFrame({"model": [NAME, "markov"], **numbers})


def test_a_table_takes_the_columns_of_a_page(stream):
    out = stream("stdout", encoding="ascii")
    table = pd.DataFrame({"npc": [1234567.0, None], "model": ["île", "b"], "hidden": 1})
    terminal.print_table(table, [Column("model", "Model"), Column("npc", "NPC (€)", money)], title="Plans")
    assert out.text().splitlines() == [
        "Plans",
        "Model  NPC (EUR)",
        "----------------",
        "ile    1,235,000",
        "b              -",
    ]


def test_in_a_pipe_a_row_is_one_line(stream):
    out = stream("stdout")
    terminal.print_table(wide_table())
    _, _, first, _ = out.text().splitlines()
    assert re.split(r"\s\s+", first) == [NAME, *(f"{1_234_567 + i:,}" for i in range(8))]


@pytest.mark.parametrize("width", [10, 40, 80, 120])
def test_a_narrow_terminal_loses_no_digit(stream, width):
    out = stream("stdout", tty=True, width=width)
    terminal.print_table(wide_table(), highlight=[True, False])
    assert all(f"{value:,}" in out.text() for value in wide_table().iloc[:, 1:].to_numpy().flat)
    assert NAME in out.text()
    assert max(map(len, out.text().splitlines())) <= max(width, 31)


def test_messages_are_plain_text_on_stderr(stream):
    out, err = stream("stdout"), stream("stderr")
    terminal.warn(NAME + "\x1b[2J\r\x9b\u202e")
    terminal.note("word " * 20 + "end")
    terminal.error("one\ntwo")
    assert err.text() == f"Warning: {NAME}\\x1b[2J\\r\\x9b\\u202e\n{'word ' * 20}end\nError: one\ntwo\n"
    assert out.text() == ""


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [
        ("utf-8", "é ≥ 2 m² 風 \\udce9"),
        ("cp1252", "é >= 2 m² \\u98a8 \\udce9"),
        ("ascii", "e >= 2 m2 \\u98a8 \\udce9"),
    ],
)
def test_any_encoding_will_do(stream, encoding, shown):
    out, err = stream("stdout", encoding=encoding), stream("stderr", encoding=encoding, tty=True, width=99)
    text = "é ≥ 2 m² 風 \udce9"
    terminal.say(text)
    terminal.print_table(pd.DataFrame({"name": pd.Series([text], dtype=object)}))
    with terminal.progress_bar(text) as progress:
        progress(1, 2)
    assert out.text().count(shown) == 2
    assert shown in err.text()


def test_a_terminal_gets_a_bar_that_makes_way_for_warnings(stream):
    err = stream("stderr", tty=True, width=99)
    with terminal.progress_bar(NAME) as progress:
        progress(1, 2)
        terminal.warn("calm")
    assert NAME in err.text()
    assert "50%" in err.text()
    assert "\rWarning: calm\n" in err.text()


@pytest.mark.parametrize(("seconds_a_step", "told"), [(0.01, []), (1, [25, 50, 75])])
def test_a_log_gets_a_few_lines_if_the_work_is_long(stream, monkeypatch, seconds_a_step, told):
    err = stream("stderr")
    clock = iter(range(999))
    monkeypatch.setattr(terminal, "monotonic", lambda: next(clock) * seconds_a_step)
    with terminal.progress_bar("Sizing") as progress:
        for done in range(1, 101):
            progress(done, 100)
    assert err.text().splitlines() == [f"Sizing: {n} of 100, about {100 - n} s left" for n in told]
