import json

import numpy as np
import pytest
from click.testing import CliRunner

from planner.cli import main
from planner.errors import InputError
from planner.studies.validate import validate
from scenarios import wind_model
from tests.browser import visit
from tests.planner.inputs.cases import CUBIC, make_case
from tests.scenarios.made_wind import windy

WIND = {"file": "site.csv", "height_m": 10, "air_density_kg_m3": 1.225, "keep_suspect": True}


def case_of(site, folder, **tables):
    site.round(3).rename_axis("time").to_csv(folder / "site.csv")
    return make_case(folder, wind=WIND, study={"years": 3}, **tables)


def test_statistics_tell_the_models_apart_on_speed_and_output(tmp_path):
    site = windy(memory=0.95)
    site.iloc[500:520] = np.nan
    models = {"weibull": "weibull", "copula": "copula", "mine": wind_model("arma", order=(1, 0))}
    result = validate(case_of(site, tmp_path, turbines={"t": CUBIC}), wind_models=models)
    table = result.to_frame().set_index(["quantity", "wind_model"])
    speed = site["wind_speed"].dropna()
    means = [speed.mean(), (np.minimum(speed, 10) ** 3 * (speed <= 25)).mean() / 1000]
    assert list(table["mean"].xs("measured", level=1)) == pytest.approx(means, rel=1e-4)
    for quantity in ("speed", "output"):
        rows = table.loc[quantity]
        assert rows["yearly_lull_hours"].idxmin() == "weibull"
        assert abs(rows.loc["copula", "rank_correlation_midnight"]) < 0.1
        assert rows.loc["mine", "rank_correlation_midnight"] > 0.9
    assert result.fits.set_index(["wind_model", "figure"])["value"]["mine", "AR order"] == 1


def test_model_that_lacks_data_drops_out_unless_it_was_asked_for(tmp_path):
    case = case_of(windy(20), tmp_path)
    result = validate(case)
    assert list(result.curves["speed"])[:3] == ["measured", "weibull", "markov"]
    assert any('"copula" needs at least 30 days' in warning for warning in result.warnings)
    with pytest.raises(InputError, match='"copula" needs at least 30 days'):
        validate(case, wind_models=["copula"])


def test_too_short_a_record_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"wind\.file.*at least 7 days"):
        validate(case_of(windy(3), tmp_path))


def test_turbine_that_never_turns_gives_blanks_and_not_errors(tmp_path):
    result = validate(case_of(windy(40) / 10, tmp_path), wind_models=["markov"])
    result.save(tmp_path / "out")
    saved = json.loads((tmp_path / "out/validation.json").read_bytes())["statistics"][-1]
    assert (saved["mean"], saved["autocorrelation_1_h"], saved["hours_rejected"]) == (0, None, 0)


def test_command_needs_only_wind_and_its_report_draws(tmp_path):
    case_of(windy(60), tmp_path)
    text = '[wind]\nfile = "site.csv"\n[study]\nyears = 1\n[wind_models."<b>mine"]\nmodel = "markov"\n'
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    flags = ["--model", "<b>mine", "--out", str(tmp_path / "out")]
    done = CliRunner().invoke(main, ["validate", str(tmp_path / "case.toml"), *flags])
    assert done.exit_code == 0 and "a generic turbine" in done.stdout
    seen = visit(tmp_path / "out/report.html")
    assert seen.faults == []
    assert "<b>mine" in seen.charts["output_lulls"]
