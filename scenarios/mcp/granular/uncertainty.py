"""The uncertainties that set the three sizes of granule (Liu et al. 2017, sections 3 and 4.2)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Anemometer:
    """A cup anemometer on the boom of a lattice mast.

    `classification` is the IEC 61400-12-1 class number k, `mast_thrust` the mast's coefficient C_T, and
    `leg_to_boom` the distance between its legs over that from its centre to the cups, L_m / R.
    """

    classification: float
    mast_thrust: float
    leg_to_boom: float
    range_m_s: float

    def uncertainty(self, speed: np.ndarray) -> np.ndarray:
        """Return the standard uncertainty (m/s) of a reading: Eqs. 3–6 in quadrature, which is Eq. 7."""
        operation = (0.05 + 0.005 * speed) * self.classification / 3**0.5
        distortion = (0.062 * self.mast_thrust**2 + 0.076 * self.mast_thrust) * (self.leg_to_boom - 0.082)
        mounting = distortion * speed / 3**0.5
        calibration = speed * (0.021578 - 0.000431 * speed) / 3**0.5
        acquisition = 0.001 * self.range_m_s
        return np.sqrt(operation**2 + mounting**2 + calibration**2 + acquisition**2)


def combined_uncertainty(*, reference: np.ndarray, site: np.ndarray) -> float:
    """Return the deviation (m/s) of the reference within the site's 1 m/s bins, averaged over the bins."""
    return float(np.nan_to_num(pd.Series(reference).groupby(site.round()).std().mean()))


def granularities(
    *, reference: np.ndarray, site: np.ndarray, anemometer: Anemometer, resolution_m_s: float
) -> dict[str, float]:
    """Return each level's granule width (m/s): the combined uncertainty, the anemometer's, the resolution.

    Each level includes the uncertainty of the one below, so it is never finer.
    """
    bins = np.arange(round(site.min()), round(site.max()) + 1.0)
    middle = max(float(anemometer.uncertainty(bins).mean()), resolution_m_s)
    top = max(combined_uncertainty(reference=reference, site=site), middle)
    return {"top": top, "middle": middle, "bottom": resolution_m_s}
