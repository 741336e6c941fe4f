import subprocess
import sys

import pytest


@pytest.fixture
def python(tmp_path):
    """Run a script in a folder that has a `models` and a `scenarios` of its own."""
    (tmp_path / "models.py").write_text("mine = True", encoding="utf-8")
    (tmp_path / "scenarios").mkdir()
    (tmp_path / "scenarios" / "__init__.py").touch()
    return lambda script: subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )


def test_a_script_beside_the_users_own_modules_gets_ours_and_is_told(python):
    done = python("import planner, models.economics.finance, scenarios; print(scenarios.MODEL_NAMES[0])")
    assert done.stdout.strip() == "measured"
    assert "models.py has the same name" in done.stderr


def test_the_users_module_is_not_replaced_once_imported(python):
    assert "Yours is imported already: rename it" in python("import models, planner").stderr
