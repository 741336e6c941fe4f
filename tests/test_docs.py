"""The manual's examples run, its links lead somewhere, and its reference is the schema's."""

import re
import runpy
import shlex
import tomllib
from pathlib import Path

import pytest

from planner.cli import COMMANDS, main
from tests.planner.village import microplan

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EACH_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    """Return the language, the rest of the opening line, and the text of each fenced block."""
    return re.findall(r"^```(\w*) ?(.*)\n((?s:.*?))^```", page.read_text(encoding="utf-8"), re.MULTILINE)


def commands(text):
    return [
        shlex.split(line, comments=True)[1:]
        for line in text.replace("\\\n", " ").splitlines()
        if line.startswith("microplan ")
    ]


@EACH_PAGE
def test_examples_run(page, tmp_path, monkeypatch):
    """Python blocks run in order, as do shell blocks marked `run`. A titled TOML block is saved."""
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for language, mark, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "toml":
            assert tomllib.loads(text)
            if title := re.fullmatch(r'title="(.+)"', mark):
                Path(title[1]).write_text(text, encoding="utf-8")
        elif mark == "run":
            for words in commands(text):
                done = microplan(*words)
                assert done.exit_code == 0, done.stderr


@EACH_PAGE
def test_every_command_shown_has_those_flags(page):
    for _, _, text in blocks(page):
        for name, *words in commands(text):
            command = main if name.startswith("-") else main.get_command(None, name)
            known = {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
            assert {word.partition("=")[0] for word in words if word.startswith("--")} <= known | {"--help"}


@EACH_PAGE
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_readme_lists_every_page_and_the_manual_every_command():
    readme, manual = (file.read_text(encoding="utf-8") for file in (PAGES[0], ROOT / "docs" / "commands.md"))
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    assert [name for name in COMMANDS if f"| `{name} " not in manual] == []


def test_the_case_reference_is_current():
    reference = runpy.run_path(str(ROOT / "docs" / "make_case_reference.py"))
    assert reference["PAGE"].read_text(encoding="utf-8") == reference["page"](), (
        "run docs/make_case_reference.py"
    )
