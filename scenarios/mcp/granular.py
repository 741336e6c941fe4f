"""Granular-computing MCP (Liu, Lai and Zou 2017).

The uncertainties of the measurements set three sizes of granule (sections 3 and 4.2). At each of these
levels, fuzzy c-means cuts the speeds into granules, from starts that a GA chooses (4.3), and a normal cloud
describes each granule by three numbers (4.4). A level leads from the reference's granule to a cloud at the
site, and to a drop of it. Each level is learnt by sector, and a network joins the three.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from scenarios.marginals import resolution_m_s
from scenarios.mcp.ann import Ann, Perceptron, train_perceptron
from scenarios.mcp.genetic import evolve
from scenarios.mcp.learning import InputSet, Regressor, Scale, thinned
from scenarios.mcp.method import Method
from scenarios.mcp.pairing import Pair
from scenarios.mcp.relations import Relation, SectorCount, learn_by_sector, least_squares
from scenarios.mcp.svr import Hyperparameters, Svr, train_machine, tune_machine

_Train = Callable[[np.ndarray, np.ndarray], Regressor]

FINEST_RESOLUTION_M_S = 0.1
MOST_TRAINING_ROWS = 10_000  # of one level in one sector
FULLY_CERTAIN = 0.99  # a drop at the very centre says nothing of the width: its estimate is 0 / 0

# The search for the granules' centres.
GA_INDIVIDUALS = 10
GA_GENERATIONS = 4
C_MEANS_TRIAL_ITERATIONS = 3  # to score each start
C_MEANS_ITERATIONS = 50  # from the best start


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
    off_centre = certainty < FULLY_CERTAIN
    widths = abs(drops[off_centre] - ex) / np.sqrt(-2 * np.log(certainty[off_centre]))
    return ex, en, min(float(widths.std()), en / 3) if off_centre.any() else 0.0


def forward_cloud(
    clouds: Clouds, *, certainty: np.ndarray, side: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Return a drop of each cloud, x = Ex ± En' √(−2 ln u): the Y-conditional generator.

    `side` is the sign, and En' is drawn from a normal distribution of mean En and deviation He.
    """
    return clouds.ex + side * rng.normal(clouds.en, clouds.he) * np.sqrt(-2 * np.log(certainty))


def fuzzy_c_means(
    values: np.ndarray, counts: np.ndarray, centres: np.ndarray, *, iterations: int
) -> tuple[np.ndarray, float]:
    """Return the centres and the cost Σ u² d², with fuzzifier 2, for `values` seen `counts` times each."""
    for _ in range(iterations):
        near = _inverse_squares(values, centres)
        weights = counts[:, None] * (near / near.sum(axis=1, keepdims=True)) ** 2
        centres = (weights * values[:, None]).sum(axis=0) / weights.sum(axis=0)
    return centres, float(np.sum(counts / _inverse_squares(values, centres).sum(axis=1)))


def _inverse_squares(values: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Return 1 / d² for each value (down) and centre (across); a row's shares are its memberships."""
    return 1 / ((values[:, None] - centres) ** 2 + 1e-12)


@dataclass(frozen=True, eq=False)
class Granules:
    """The rising centres of the granules of one record at one level, and the cloud of each."""

    centres: np.ndarray
    clouds: Clouds

    def locate(self, speed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the granule that each speed belongs to most, and its membership there."""
        return _locate(speed, self.centres)

    def expectation(self, speed: np.ndarray) -> np.ndarray:
        """Return the Ex (m/s) of each speed's granule."""
        return self.clouds.ex[self.locate(speed)[0]]


def granulate(speed: np.ndarray, *, width_m_s: float, rng: np.random.Generator) -> Granules:
    """Return range / `width_m_s` granules, or one for each distinct reading if those are fewer."""
    # Clustering a histogram of the readings costs the same however long the record is.
    values, counts = np.unique((speed / FINEST_RESOLUTION_M_S).round(), return_counts=True)
    values *= FINEST_RESOLUTION_M_S
    count = max(round(np.ptp(speed) / width_m_s), 2)
    centres = values if count >= len(values) else _best_centres(values, counts, count, rng)
    centres = centres[np.unique(_locate(speed, centres)[0])]  # a centre nearest to no speed has no cloud
    granule, membership = _locate(speed, centres)
    clouds = [backward_cloud(speed[granule == at], membership[granule == at]) for at in range(len(centres))]
    return Granules(centres, Clouds(*np.transpose(clouds)))


def _best_centres(values: np.ndarray, counts: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    def starts(genes: np.ndarray) -> np.ndarray:
        # Each gene places a centre within its own share of the readings, so that no two coincide.
        places = (np.arange(count) + 0.05 + 0.9 * genes) / count
        return np.interp(places, np.linspace(0, 1, len(values)), values)

    def cost(genes: np.ndarray) -> float:
        return fuzzy_c_means(values, counts, starts(genes), iterations=C_MEANS_TRIAL_ITERATIONS)[1]

    best = evolve(cost, genes=count, individuals=GA_INDIVIDUALS, generations=GA_GENERATIONS, rng=rng)
    return np.unique(fuzzy_c_means(values, counts, starts(best), iterations=C_MEANS_ITERATIONS)[0])


def _locate(speed: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    granule = np.searchsorted((centres[:-1] + centres[1:]) / 2, speed)
    total = np.zeros(len(speed))
    for centre in centres[:, None]:  # one at a time: twenty years by 300 granules would not be small
        total += _inverse_squares(speed, centre)[:, 0]
    return granule, np.minimum(_inverse_squares(speed - centres[granule], np.zeros(1))[:, 0] / total, 1)


@dataclass(frozen=True, eq=False, kw_only=True)
class _GranuleLevel:
    """The reference's `granules`, and for each the site's cloud that it leads to.

    The forward generator draws from `seed`, so a fit always gives the same series for the same rows.
    A speed beyond `top_m_s` has no granule: its excess is added at the least-squares `slope`.
    """

    granules: Granules
    site_clouds: Clouds
    top_m_s: float
    slope: float
    seed: int

    def predict(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        speed = np.minimum(pair.speed[rows], self.top_m_s)
        granule, certainty = self.granules.locate(speed)
        drops = forward_cloud(
            self.site_clouds.at(granule),
            certainty=certainty,
            side=np.sign(speed - self.granules.clouds.ex[granule]),
            rng=np.random.default_rng(self.seed),
        )
        return drops + self.slope * (pair.speed[rows] - speed)

    def __str__(self) -> str:
        return f"{len(self.granules.centres)} granules"


def _learn_level(
    *,
    reference: np.ndarray,
    site: np.ndarray,
    granulate: Callable[[np.ndarray], Granules],
    train: _Train,
    rng: np.random.Generator,
) -> _GranuleLevel:
    """Granulate each record's speeds (m/s), and regress the site's expectations Ex on the reference's."""
    granules, site_granules = granulate(reference), granulate(site)
    x, y = Scale.of(reference), Scale.of(site)
    regressor = train(
        x.standard(granules.expectation(reference))[:, None], y.standard(site_granules.expectation(site))
    )
    expected = y.speed(regressor.predict(x.standard(granules.clouds.ex)[:, None]))
    return _GranuleLevel(
        granules=granules,
        site_clouds=site_granules.clouds.around(expected),
        top_m_s=float(reference.max()),
        slope=max(least_squares(reference, site).slope, 0),
        seed=int(rng.integers(2**63)),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Synthesis:
    """A network that makes one estimate of those of its `parts`, which are the levels by name.

    It learns what to add to their mean: outside its training data, the levels still set the estimate.
    """

    parts: Mapping[str, Relation]
    widths_m_s: Mapping[str, float]
    network: Perceptron
    scale: Scale

    def predict(self, pair: Pair, rows: np.ndarray) -> np.ndarray:
        estimates = _estimates(self.parts, pair, rows, self.scale)
        return self.scale.speed(estimates.mean(axis=1) + self.network.predict(estimates))

    def __str__(self) -> str:
        return "granules of " + ", ".join(f"{width:.2f}" for width in self.widths_m_s.values()) + " m/s"


class Granular(Method):
    """Granular-computing MCP (Liu, Lai and Zou 2017). The anemometer's defaults are the paper's.

    `resolution_m_s` is found from the site's record unless it is given. With `inputs = "extended"`,
    the synthesis also takes the learner's estimate from the extended inputs.
    """

    learner: Literal["svr", "ann"] = "svr"
    inputs: InputSet = "published"
    sectors: SectorCount = 16
    min_sector_hours: float = Field(100, ge=24)
    resolution_m_s: float | None = Field(None, ge=FINEST_RESOLUTION_M_S, le=5)
    anemometer_class: float = Field(7.7, ge=0, le=50)
    anemometer_range_m_s: float | None = Field(None, gt=0, le=200)
    mast_thrust: float = Field(0.42, ge=0, le=2)
    leg_to_boom: float = Field(0.25, gt=0, le=1)

    def learn(self, pair: Pair, rng: np.random.Generator) -> Synthesis:
        rows = pair.overlap
        site = pair.site_speed[rows]
        widths = granularities(
            reference=pair.speed[rows],
            site=site,
            anemometer=Anemometer(
                classification=self.anemometer_class,
                mast_thrust=self.mast_thrust,
                leg_to_boom=self.leg_to_boom,
                range_m_s=self.anemometer_range_m_s or float(site.max()),
            ),
            resolution_m_s=self.resolution_m_s or max(resolution_m_s(site), FINEST_RESOLUTION_M_S),
        )
        parts = {name: self._level(pair, width, rng) for name, width in widths.items()}
        if self.inputs == "extended":
            parts["extended inputs"] = (Svr() if self.learner == "svr" else Ann()).learn(pair, rng)
        scale = Scale.of(site)
        estimates = _estimates(parts, pair, rows, scale)
        network = train_perceptron(estimates, scale.standard(site) - estimates.mean(axis=1), rng=rng)
        return Synthesis(parts=parts, widths_m_s=widths, network=network, scale=scale)

    def _level(self, pair: Pair, width_m_s: float, rng: np.random.Generator) -> Relation:
        train: _Train = _TunedOnce(rng) if self.learner == "svr" else partial(train_perceptron, rng=rng)

        def learn(rows: np.ndarray) -> _GranuleLevel:
            rows = rows[thinned(len(rows), at_most=MOST_TRAINING_ROWS, rng=rng)]
            return _learn_level(
                reference=pair.speed[rows],
                site=pair.site_speed[rows],
                granulate=partial(granulate, width_m_s=width_m_s, rng=rng),
                train=train,
                rng=rng,
            )

        return learn_by_sector(pair, learn, count=self.sectors, min_hours=self.min_sector_hours)


@dataclass
class _TunedOnce:
    """Trains machines with the C and γ of the first, the overall one: a sector is too small to tune on."""

    rng: np.random.Generator
    setting: Hyperparameters | None = None

    def __call__(self, x: np.ndarray, y: np.ndarray) -> Regressor:
        self.setting = self.setting or tune_machine(x, y, rng=self.rng)
        return train_machine(x, y, self.setting)


def _estimates(parts: Mapping[str, Relation], pair: Pair, rows: np.ndarray, scale: Scale) -> np.ndarray:
    return scale.standard(np.column_stack([part.predict(pair, rows) for part in parts.values()]))
