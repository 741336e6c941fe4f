import highspy
import pytest
from click.testing import CliRunner

from planner.case import load_case
from planner.cli.sizing import export_command
from planner.errors import InputError
from planner.sizing.methods import size
from planner.studies.common.context import StudyContext
from planner.studies.export import export_program

CASE = """
site = { latitude = 50, longitude = 5 }
solar.monthly_kwh_m2_day = [1, 2, 3, 4, 5, 6, 6, 5, 4, 2, 1, 1]
load.typical_day_kw = [3, 3, 3, 3, 3, 3, 5, 7, 7, 6, 6, 6, 6, 6, 6, 6, 7, 9, 9, 8, 7, 6, 5, 4]
economics = { years = 10, discount_rate = 0.05 }
pv."süd roof" = { rated_kw = 5, count = [1, 20], existing = 1, capital = 3000, life_years = 25 }
reliability.max_unserved_fraction = 0.02
stochastic = { days = 4, storage = "daily", cvar_weight = 0.5, gap = 1e-8 }
[batteries."süd-roof"]
capacity_kwh = 10
charge_efficiency = 0.9
discharge_efficiency = 0.9
count = [0, 20]
capital = 3000
life_years = 10
[generators.diesel]
rated_kw = 4
min_load_fraction = 0.2
fuel_l_per_kwh = 0.3
fuel_price = 1.5
count = [0, 3]
capital = 2000
life_years = 10
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "case.toml").write_text(CASE, encoding="utf-8")
    return tmp_path / "case.toml"


@pytest.mark.parametrize("name", ["program.lp", "program.mps"])
def test_another_reader_finds_the_same_optimum(file, name):
    out = file.parent / "new" / name
    done = CliRunner().invoke(export_command, [str(file), "--method", "stochastic-days", "--out", str(out)])
    assert done.exit_code == 0, done.output
    assert "min_load_fraction" in done.stderr
    assert list(out.parent.iterdir()) == [out]

    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(out))
    highs.run()
    plan = size(StudyContext(load_case(file)).problem("measured"), "stochastic-days")
    assert highs.getObjectiveValue() == pytest.approx(plan.program.npc, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("program.txt", {}, r"End it in \.lp or \.mps"),
        ("program.lp", {"method": "ga"}, "has no program to export"),
        ("program.lp", {"wind_model": "markow"}, 'Did you mean "markov"'),
    ],
)
def test_bad_requests_are_refused(file, name, options, message):
    with pytest.raises(InputError, match=message):
        export_program(load_case(file), file.parent / name, **options)
    assert list(file.parent.iterdir()) == [file]
