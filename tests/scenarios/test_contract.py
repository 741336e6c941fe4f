"""What every registered wind model must do."""

import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from scenarios import MODEL_NAMES, WindDataError, wind_model
from scenarios.registry import model_class
from tests.scenarios.made_wind import ar_scores, as_speed, record

GENERATORS = ("weibull", "arma", "markov", "gaussian", "copula", "fuzzy-days")
QUICK = {
    "ann": {"hidden": (4,)},
    "svr": {"max_rows": 200, "c": (1.0,), "gamma": (0.1,)},
    "granular": {"sectors": 2},
    "rbf": {"max_neurons": 6, "individuals": 4, "generations": 1},
}
VARIANTS = {
    "linked copula": ("copula", {"link_days": True, "family": "t"}),
    "uniform markov": ("markov", {"states": "sigma", "within": "uniform"}),
    "monthly weibull": ("weibull", {"monthly_means": (7.5,) * 12}),
}
MODELS = {name: (name, QUICK.get(name, {})) for name in MODEL_NAMES} | VARIANTS


@cache
def records(step):
    """A site in whole m/s with calms and gaps, from a November morning, and a reference of two years."""
    per_hour = 6 if step == "10min" else 1
    size = 731 * 24 * per_hour
    weather = ar_scores(size, 0.95 ** (1 / per_hour))
    reference = record(as_speed(weather), step=step, tz="+01:00")
    reference["wind_direction"] = (ar_scores(size, 0.99, seed=1) * 150) % 360
    local = as_speed(0.9 * weather + 0.44 * ar_scores(size, 0.8, seed=2))
    site = reference.assign(wind_speed=np.where(local < 1.5, 0, local.round()))
    site = site.loc["2019-11-20 07:00":"2020-03-31 17:00"].copy()
    site.loc["2020-01-05":"2020-01-09"] = np.nan
    site.iloc[50::97] = np.nan
    return site, reference


def fit_anew(label, site, reference):
    name, options = MODELS[label]
    model = wind_model(name, **options)
    return model.fit(site, reference if model.needs_reference else None, rng=np.random.default_rng(0))


@cache
def fit_once(label, step="h"):
    return fit_anew(label, *records(step))


def sample(fit, seed=0, years=2):
    return fit.sample(years=years, rng=np.random.default_rng(seed))


def assert_same(first, second):
    for one, other in zip(first, second, strict=True):
        pd.testing.assert_series_equal(one, other, check_exact=True)


@pytest.mark.parametrize("label", MODELS)
def test_same_seed_gives_same_series_and_input_is_untouched(label):
    site, reference = (table.copy() for table in records("h"))
    again = sample(fit_anew(label, site, reference))
    pd.testing.assert_frame_equal(site, records("h")[0])
    pd.testing.assert_frame_equal(reference, records("h")[1])
    assert_same(sample(fit_once(label)), again)


@pytest.mark.parametrize("label", MODELS)
def test_fit_survives_pickling_and_changes_to_its_samples(label):
    fit = fit_once(label)
    expected = sample(pickle.loads(pickle.dumps(fit)))
    spoilt = sample(fit)[0]
    spoilt.iloc[:] = -1.0
    assert_same(sample(fit), expected)


@pytest.mark.parametrize("step", ["h", "10min"])
@pytest.mark.parametrize("label", MODELS)
def test_speeds_are_plausible_and_on_the_right_calendar(label, step):
    site, reference = records(step)
    speed, *_ = realisations = sample(fit_once(label, step))
    if label == "measured":
        expected = site.dropna().index
    elif model_class(MODELS[label][0]).needs_reference:
        expected = reference.index
    else:
        expected = pd.date_range("2020-01-01", "2022-01-01", freq=step, tz="+01:00", inclusive="left")
    assert len(realisations) == 1
    assert speed.index.as_unit("s").equals(expected.as_unit("s"))
    assert speed.index[0].utcoffset() == pd.Timedelta(hours=1)
    assert np.isfinite(speed).all() and speed.min() >= 0
    assert speed.mean() == pytest.approx(site["wind_speed"].mean(), rel=0.2)


@pytest.mark.parametrize("label", [*GENERATORS, *VARIANTS, "recommended"])
def test_another_seed_gives_other_wind(label):
    assert not sample(fit_once(label), 1)[0].equals(sample(fit_once(label), 2)[0])


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_unknown_option_is_refused(name):
    with pytest.raises(ValidationError, match="no_such_option"):
        wind_model(name, no_such_option=1)


@pytest.mark.parametrize("name", [name for name in MODEL_NAMES if name != "measured"])
def test_constant_or_short_record_is_refused(name):
    site, reference = records("h")
    for useless in (site.assign(wind_speed=5.0), site.iloc[:60]):
        with pytest.raises(WindDataError) as refusal:
            fit_anew(name, useless, reference)
        if name in GENERATORS:
            refusal.match(rf'"{name}" needs at least \d+ days')


@pytest.mark.parametrize("name", GENERATORS)
def test_record_that_misses_a_season_is_warned_of(name):
    assert f'"{name}" has no wind to learn from for 23' in fit_once(name).warnings[0]
