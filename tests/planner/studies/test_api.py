"""The Python interface, and the shared acceptance figures."""

import json

import pandas as pd
import pytest

import planner
from tests.planner.village import write_village


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return planner.load_case(write_village(tmp_path_factory.mktemp("village")))


class Scaled:
    """A user's own wind model: the record times a factor."""

    def __init__(self, factor):
        self.factor = factor

    def fit(self, site, reference=None, *, rng):
        self.speed = site["wind_speed"]
        return self

    def sample(self, *, years, rng):
        return [self.speed * self.factor]


def test_a_users_own_wind_model_is_sized_beside_ours(case):
    table = planner.run(
        case, wind_models={"ours": "measured", "same": Scaled(1), "calm": Scaled(0.8)}
    ).to_frame()
    ours, same, calm = table["npc"]
    assert ours == same < calm


def test_bad_wind_from_a_users_model_is_refused(case):
    with pytest.raises(
        planner.InputError, match=r'"mine": It sampled a wind speed that is negative or missing'
    ):
        planner.run(case, wind_models={"mine": Scaled(float("nan"))})


def test_a_models_plan_does_not_depend_on_the_other_models(case):
    alone = planner.run(case, wind_models=["markov"], methods=["ga"])
    among = planner.run(case, wind_models=["weibull", "markov"], methods=["exact", "ga"])
    assert alone.find().model_dump(exclude={"search": {"gap"}}) == among.find("markov", "ga").model_dump(
        exclude={"search": {"gap"}}
    )


def test_simulating_a_plan_gives_its_figures_on_the_wind_that_generate_gives(case):
    plan = planner.run(case).find("markov")
    simulation = planner.simulate(case, plan)
    assert (simulation.plan.npc, simulation.plan.operation) == (plan.npc, plan.operation)
    wind = planner.generate(case, "markov").set_index("time")["wind_speed"]
    pd.testing.assert_series_equal(
        simulation.hourly["wind_speed"], wind, check_index_type=False, check_freq=False
    )


def test_architectures_and_the_front_come_on_request(case):
    results = planner.run(
        case.with_changes({"study.architectures": True, "study.front": "unserved", "ga.generations": 9})
    )
    tables = results.tables()
    assert tables["architectures"]["architecture"].tolist() == ["wind + battery", "wind"]
    assert tables["front"]["npc"].is_monotonic_increasing
    assert tables["front"]["unserved_fraction"].is_monotonic_decreasing


@pytest.mark.parametrize("name", ["ouessant-a.toml", "ouessant-b.toml", "ouessant-c.toml"])
def test_ouessant_gives_the_figures_of_microgrids_py(shared, name):
    expected = json.loads((shared / "cases" / "ouessant-expected.json").read_text(encoding="utf-8"))[name]
    plan = planner.simulate(planner.load_case(shared / "cases" / name)).plan.model_dump()
    for key, value in expected.items():
        found = {part: plan[key][part] for part in value} if isinstance(value, dict) else plan[key]
        assert found == pytest.approx(value, rel=1e-9)


def test_a_name_that_the_results_lack_and_results_given_as_a_design_are_bad_input(case):
    results = planner.run(case, wind_models=["measured"])
    for error in (planner.InputError, KeyError):
        with pytest.raises(error, match=r"^No plan has"):
            results.find("arma")
    with pytest.raises(planner.InputError, match="A design must be counts by name"):
        planner.simulate(case, results)
