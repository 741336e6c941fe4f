"""The site's wind beside each model's, its rose, and its relation to the reference."""

import numpy as np
import pandas as pd

from planner.inputs import ScenarioSeries, WindRecords
from planner.results.views import WIND_YEARS, Rose, ScatterView, WindCurves, Winds, curve, rounded
from planner.studies.common.context import StudyContext
from planner.studies.common.wind_models import best_reference
from scenarios import WindDataError
from scenarios.marginals import spread_ties
from scenarios.mcp.pairing import Pair, pair_records
from scenarios.mcp.relations import sector_of
from scenarios.metrics.lulls import SPEED_LULL_SHARE, Lulls, threshold_between_levels
from scenarios.metrics.statistics import autocorrelation, kernel_density
from scenarios.record import HOUR, day_table

_BANDWIDTH_M_S = 0.3
_LONGEST_LAG_HOURS = 120
_SECTORS = 12  # vanes that read to 10° would comb a rose of 16
_FEWEST_HOURS_FOR_A_MEAN = 10


def view_winds(context: StudyContext, labels: list[str]) -> Winds | None:
    """Return the views of the record and of these wind models, or None if no turbine uses wind speed."""
    records = context.inputs.wind
    if records is None or context.case.wind is None:
        return None
    models = {
        label: _days(context.scenario(label)) for label in labels if not context.is_model(label, "measured")
    }
    record = None
    if records.site["wind_speed"].count() > 1:
        record = day_table(context.case.wind.scale * records.site["wind_speed"].resample("h").mean())
    standard = (next(iter(models.values())) if record is None else record).to_numpy()
    lull_m_s = threshold_between_levels(standard, SPEED_LULL_SHARE * float(np.nanmean(standard)))
    speeds = np.arange(0, max(1.2 * np.nanquantile(standard, 0.999), 5), 0.25)
    reference = best_reference(records)
    return Winds(
        lull_m_s=rounded([lull_m_s])[0],
        record=None if record is None else _curves(record, speeds, lull_m_s),
        models={label: _curves(days, speeds, lull_m_s) for label, days in models.items()},
        rose=_rose(records.site, None)
        or (_rose(records.references[reference], reference) if reference else None),
        scatter=_scatter(records, reference) if reference else None,
    )


def _days(scenario: ScenarioSeries) -> pd.DataFrame:
    """Return the day tables of the realisations one below the other, as far as `WIND_YEARS`."""
    assert scenario.wind_speed is not None
    tables, hours_left = [], WIND_YEARS * 8766
    for part in scenario.by_realisation({"speed": scenario.wind_speed}):
        if len(speed := part["speed"].iloc[: max(hours_left, 0)]) > 1:
            tables.append(day_table(speed.asfreq("h")))
        hours_left -= len(part)
    return pd.concat(tables)


def _curves(days: pd.DataFrame, speeds: np.ndarray, lull_m_s: float) -> WindCurves:
    values = days.to_numpy().ravel()
    lulls = Lulls.of(days, threshold=lull_m_s)
    mean_m_s, years = rounded([np.nanmean(values), lulls.years])
    return WindCurves(
        mean_m_s=mean_m_s,
        yearly_lull_hours=lulls.once_a_year_hours,
        years=years,
        density=curve(
            pd.Series(kernel_density(spread_ties(values), speeds, bandwidth=_BANDWIDTH_M_S), speeds)
        ),
        autocorrelation=curve(pd.Series(autocorrelation(days, hours=_LONGEST_LAG_HOURS))),
        lulls=curve(lulls.exceedance()),
    )


def _rose(record: pd.DataFrame, reference: str | None) -> Rose | None:
    known = record.reindex(columns=["wind_speed", "wind_direction"]).dropna()
    speed, direction = known.to_numpy().T
    blows = speed > 0  # a calm has no direction
    if not blows.any():
        return None
    classes = max(1, round(speed.mean() / 2)) * np.arange(5)
    edges = [np.r_[classes, np.inf], np.arange(_SECTORS + 1)]
    counts, *_ = np.histogram2d(speed[blows], sector_of(direction[blows], _SECTORS), edges)
    percent = tuple(rounded(row, digits=3) for row in 100 * counts / len(speed))
    return Rose(reference=reference, speeds_m_s=rounded(classes), percent=percent)


def _scatter(records: WindRecords, reference: str) -> ScatterView | None:
    try:
        pair = pair_records(records.site, records.references[reference])
    except WindDataError:  # a wind model that needs the overlap has said so
        return None
    return view_scatter(pair, reference)


def view_scatter(pair: Pair, reference: str) -> ScatterView:
    """Return how many hours have each whole speed at the site and at its `reference`."""
    at_site, at_reference, hours = pair.site_speed[pair.overlap], pair.speed[pair.overlap], pair.step / HOUR
    edges = [np.arange(-0.5, speed.max() + 1.5) for speed in (at_site, at_reference)]
    counts, *_ = np.histogram2d(at_site, at_reference, edges)
    by_reference = pd.Series(at_site).groupby(np.floor(at_reference + 0.5))
    return ScatterView(
        reference=reference,
        r=rounded([np.corrcoef(at_site, at_reference)[0, 1]], digits=3)[0],
        hours=tuple(rounded(row) for row in hours * counts),
        mean_at_site=curve(by_reference.mean()[hours * by_reference.size() >= _FEWEST_HOURS_FOR_A_MEAN]),
    )
