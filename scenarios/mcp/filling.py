"""Filling the gaps in a site's record from a reconstruction."""

import numpy as np
import pandas as pd

from scenarios.mcp.method import Reconstruction
from scenarios.record import step_of


def fill_record(site: pd.DataFrame, fit: Reconstruction) -> pd.DataFrame:
    """Return the site's record at its own step, with `source`: "measured", "filled" or "missing".

    A gap takes the best estimate for the interval in which it lies, and stays if the reference has
    one too. Directions are left as measured.
    """
    pair, speed = fit.pair, site["wind_speed"].to_numpy(dtype=float, copy=True)
    measured = np.isfinite(speed)
    middles = site.index + step_of(site) / 2
    rows = ((middles - pair.times[0]) // pair.step).to_numpy()
    fillable = ~measured & np.isin(rows, pair.known)
    if fillable.any():
        needed, which = np.unique(rows[fillable], return_inverse=True)
        speed[fillable] = fit.predict(needed)[which]
    source = np.select([measured, fillable], ["measured", "filled"], "missing")
    return site.filter(["wind_speed", "wind_direction"]).assign(wind_speed=speed, source=source)
