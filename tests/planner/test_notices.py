"""A warning reads and is stored as a sentence, and says what it is about."""

import copy
import json
import pickle

import pytest

import planner
from planner.report.comparison import split_warnings
from tests.planner.studies.sweep.hamlet import hamlet

AT_THE_TOP = {"batteries.store.count": [0, 2], "trust.interval": False, "trust.wind_model": "measured"}


class Wary:
    """The measured wind, with a warning."""

    warnings = ("Beware.",)

    def fit(self, site, reference=None, *, rng):
        self.speed = site["wind_speed"].dropna()
        return self

    def sample(self, *, years, rng):
        return [self.speed]


def subjects(warnings):
    return [(each.sentence, each.kind, each.about, each.wind_models) for each in warnings]


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return hamlet(tmp_path_factory.mktemp("hamlet")).with_changes(AT_THE_TOP)


@pytest.fixture(scope="module")
def results(case):
    return planner.run(case, wind_models={"measured": "measured", "mine": Wary(), "a, b: c": Wary()})


def test_a_notice_is_a_string_that_survives_copying():
    notice = planner.Notice("Check it.", kind="setting", about="wind.shear").under("arma", "copula")
    assert notice == "arma, copula: Check it." and type(notice.sentence) is str
    assert json.dumps([notice]) == '["arma, copula: Check it."]'
    expected = [(notice, "setting", "wind.shear", ("arma", "copula"))]
    assert subjects([pickle.loads(pickle.dumps(notice))]) == subjects([copy.deepcopy(notice)]) == expected


def test_a_study_says_what_each_warning_is_about(results):
    assert ("mine: Beware.", "wind-model", "wind_models.mine", ("mine",)) in subjects(results.warnings)
    (top,) = [each for each in results.warnings if each.about == "batteries.store.count"]
    assert (top.kind, top.wind_models) == ("sizing", ("measured", "mine", "a, b: c"))
    assert "batteries.store.count" in [each.about for each in results.plans[0].warnings]


def test_warnings_are_saved_as_sentences_and_open_as_notices(results, tmp_path):
    results.save(tmp_path)
    assert json.loads((tmp_path / "results.json").read_bytes())["warnings"] == list(results.warnings)
    again = planner.load_results(tmp_path)
    assert subjects(again.warnings) == subjects(results.warnings)
    assert subjects(again.plans[0].warnings) == subjects(results.plans[0].warnings)


def test_the_report_sets_other_models_warnings_aside_whatever_their_labels(results):
    assert split_warnings(results)[1] == ["mine: Beware.", "a, b: c: Beware."]


@pytest.mark.parametrize("notices", [None, [], "none", [{"kind": 3}]])
def test_sentences_without_sound_notices_open_and_find_their_wind_models(results, tmp_path, notices):
    saved = results.model_dump(mode="json")
    del saved["notices"]
    file = tmp_path / "results.json"
    file.write_text(json.dumps(saved if notices is None else saved | {"notices": notices}), encoding="utf-8")
    again = planner.load_results(file)
    assert again.warnings == results.warnings
    assert {each.kind for each in again.warnings} == {"unknown"}
    assert split_warnings(again)[1] == ["mine: Beware."]
    assert "notices" not in again.model_dump()


def test_a_plain_string_among_the_warnings_is_shown_and_saved(results, tmp_path):
    results.model_copy(update={"warnings": ("My own remark.",)}).save(tmp_path)
    assert "My own remark." in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_sweep_keeps_its_notices_through_workers_and_its_store(case, tmp_path):
    first, again = (planner.sweep(case, {"load.scale": [1, 1.1]}, out=tmp_path, jobs=2) for _ in range(2))
    assert [each.wind_models for each in first.warnings if each.about == "batteries.store.count"] == [
        ("markov",)
    ]
    assert subjects(again.warnings) == subjects(first.warnings)
    assert subjects(planner.load_sweep(tmp_path).warnings) == subjects(first.warnings)


def test_a_violated_requirement_names_its_key(case):
    (warning,) = planner.simulate(case, {"mill": 0, "store": 0, "diesel": 0}, wind_model="measured").warnings
    assert (warning.kind, warning.about) == ("sizing", "reliability.max_unserved_fraction")
