"""The normal cloud model, which describes a granule by three numbers (Liu et al. 2017, section 4.4)."""

from dataclasses import dataclass

import numpy as np

FULLY_CERTAIN = 0.99  # a drop at the very centre says nothing of the width: its estimate is 0 / 0


@dataclass(frozen=True, eq=False)
class Clouds:
    """The expectation Ex, entropy En and hyper-entropy He of each cloud, all in m/s."""

    ex: np.ndarray
    en: np.ndarray
    he: np.ndarray

    def at(self, which: np.ndarray) -> "Clouds":
        return Clouds(self.ex[which], self.en[which], self.he[which])

    def around(self, ex: np.ndarray) -> "Clouds":
        """Return clouds with the expectations `ex`, as wide as these are at those speeds."""
        return Clouds(ex, np.interp(ex, self.ex, self.en), np.interp(ex, self.ex, self.he))


def backward_cloud(drops: np.ndarray, certainty: np.ndarray) -> tuple[float, float, float]:
    """Return Ex = mean(x), En = std(x) and He = std(|x − Ex| / √(−2 ln u)) for drops x of certainty u.

    He stops at En / 3, beyond which the forward generator would draw negative widths.
    """
    ex, en = float(drops.mean()), float(drops.std())
    telling = certainty < FULLY_CERTAIN
    widths = abs(drops[telling] - ex) / np.sqrt(-2 * np.log(certainty[telling]))
    return ex, en, min(float(widths.std()), en / 3) if telling.any() else 0.0


def forward_cloud(
    clouds: Clouds, *, certainty: np.ndarray, side: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Return a drop of each cloud, x = Ex ± En' √(−2 ln u): the Y-conditional generator.

    `side` is the sign, and En' is drawn from a normal distribution of mean En and deviation He.
    """
    return clouds.ex + side * rng.normal(clouds.en, clouds.he) * np.sqrt(-2 * np.log(certainty))
