"""Hand the labs out, run each notebook cell by cell, and hold the answer sheet to what they compute."""

import ast
import importlib
import re

import nbformat
import plotly.express as px
import plotly.graph_objects as go
import pytest

from planner.examples import LABS, lab_scripts
from tests.planner.village import microplan

SHEET = (LABS / "answers.md").read_text(encoding="utf-8")
ANSWERS = dict(zip(lab_scripts(), re.split(r"^## Lab .*$", SHEET, flags=re.MULTILINE)[1:], strict=True))
FIGURE = re.compile(r"\*\*([\d,.]+)\*\*(?:<!-- (.+?)(?: ± ([\d.]+))? -->)?")
CLAIM = re.compile(r"<!-- holds: (.+?) -->")
OURS, OTHERS = {"planner", "models", "scenarios"}, {"math", "numpy", "pandas", "plotly.express"}

each_lab = pytest.mark.parametrize("script", lab_scripts(), ids=lambda script: script.stem)


@pytest.fixture(scope="module")
def handout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class") / "week 1"
    assert microplan("new", "labs", folder).exit_code == 0
    return folder


def solutions(answers):
    return re.findall(r"```python\n(.*?)```", answers, flags=re.DOTALL)


def untrue(answers, names):
    """Return the sheet's figures and claims that the lab's variables do not bear out."""
    faults = [claim for claim in CLAIM.findall(answers) if not eval(claim, names)]
    for stated, expression, tolerance in FIGURE.findall(answers):
        value, found = float(stated.replace(",", "")), eval(expression or "float('nan')", names)
        rounding = 0.5 * 10 ** -len(stated.partition(".")[2])
        if not abs(found - value) <= float(tolerance or max(rounding, 0.02 * value)):
            faults.append(f"{expression or 'a figure with no check'} is {found:.6g}, not {stated}")
    return faults


@each_lab
@pytest.mark.filterwarnings("error::FutureWarning", "error::pandas.errors.PerformanceWarning")
def test_a_lab_runs_anywhere_and_its_answers_are_true(script, handout, tmp_path, monkeypatch):
    notebook = nbformat.read(handout / f"{script.stem}.ipynb", as_version=4)
    names, figures = {}, []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(go.Figure, "show", lambda figure: figures.append(figure))
    monkeypatch.setattr(px.defaults, "template", None)  # so that the lab's choice is undone afterwards
    for code in [cell.source for cell in notebook.cells if cell.cell_type == "code"]:
        exec(code, names)
    for code in solutions(ANSWERS[script]):
        exec(code, names)

    assert untrue(ANSWERS[script], names) == []
    assert len(figures) >= 3
    assert all(figure.data and figure.to_json() for figure in figures)
    assert list(tmp_path.iterdir()) == []


def test_a_wrong_or_unchecked_answer_is_caught():
    assert untrue("**1,000**<!-- x --> **3**<!-- x / 500 ± 1 --> <!-- holds: x > 1 -->", {"x": 1010}) == []
    assert len(untrue("**900**<!-- x --> **7** <!-- holds: x < 1 -->", {"x": 1010})) == 3


@each_lab
def test_a_notebook_is_valid_and_has_aims_and_an_answer_to_each_question(script, handout):
    notebook = nbformat.read(handout / f"{script.stem}.ipynb", as_version=4)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3"
    first, *_, last = (cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert "**Aims.**" in first
    assert last.startswith("## Questions")
    asked = re.findall(r"^(\d+)\. ", last, flags=re.MULTILINE)
    assert asked
    assert asked == re.findall(r"^### (\d+)\. ", ANSWERS[script], flags=re.MULTILINE)


@each_lab
def test_a_lab_and_its_solutions_use_only_public_names(script):
    code = "\n".join([script.read_text(encoding="utf-8"), *solutions(ANSWERS[script])])
    for node in ast.walk(ast.parse(code)):
        assert not isinstance(node, ast.ImportFrom)
        if isinstance(node, ast.Import):
            assert {alias.name for alias in node.names} <= OURS | OTHERS
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            if isinstance(node.value, ast.Name) and node.value.id in OURS:
                assert node.attr in importlib.import_module(node.value.id).__all__


def test_the_class_gets_six_notebooks_and_the_teacher_the_answers(handout, tmp_path):
    assert [file.suffix for file in handout.iterdir()] == [".ipynb"] * 6
    assert microplan("new", "lab-answers", tmp_path).exit_code == 0
    sheet = (tmp_path / "answers.md").read_text(encoding="utf-8")
    assert "<!--" not in sheet
    assert re.findall(r"\*\*.+?\*\*", sheet) == re.findall(r"\*\*.+?\*\*", re.sub(r"<!-- .*? -->", "", SHEET))
    assert solutions(sheet) == solutions(SHEET)


@pytest.mark.parametrize(
    ("what", "name"), [("labs", "4_simulation_and_npc.ipynb"), ("lab-answers", "answers.md")]
)
def test_a_students_work_is_never_overwritten(what, name, tmp_path):
    (tmp_path / name).write_text("mine", encoding="utf-8")
    done = microplan("new", what, tmp_path)
    assert done.exit_code == 2
    assert name in done.stderr
    assert {file.name: file.read_text(encoding="utf-8") for file in tmp_path.iterdir()} == {name: "mine"}


def test_a_misspelt_name_is_pointed_to_the_labs(tmp_path):
    done = microplan("new", "lab", tmp_path)
    assert done.exit_code == 2
    assert '"labs"' in done.stderr
