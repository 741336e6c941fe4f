"""Cycles and the reference explain what they can; noise with the residuals' spectrum adds the rest."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from scenarios.protocol import ModelOptions, WindDataError


@dataclass(frozen=True)
class RecommendedFit:
    """The fitted model."""

    signal: pd.Series
    residual: np.ndarray
    speeds: np.ndarray
    follows_reference: bool
    basis: str
    warnings: tuple[str, ...] = ()

    def sample(self, *, years: int, rng: np.random.Generator) -> list[pd.Series]:
        """Return at least `years` years of hourly wind speed (m/s)."""
        signal, count = self.signal, int(np.ceil(years * 8760 / len(self.signal)))
        if not self.follows_reference:
            start = signal.index[0]
            index = pd.date_range(start, start + pd.DateOffset(years=years), freq="h", inclusive="left")
            signal, count = pd.Series(np.resize(signal.to_numpy(), len(index)), index), 1
        return [self._realisation(signal, rng) for _ in range(count)]

    def plausible_climates(
        self, *, count: int, years: int, rng: np.random.Generator
    ) -> Iterator[list[pd.Series]]:
        """Yield `count` samples, each from a climate that the record cannot rule out."""
        for _ in range(count):
            yield replace(self, speeds=self.speeds * rng.normal(1, 0.03)).sample(years=years, rng=rng)

    def _realisation(self, signal: pd.Series, rng: np.random.Generator) -> pd.Series:
        starts = rng.integers(len(self.residual) // 24, size=len(signal) // 720 + 1) * 24
        rows = (starts[:, None] + np.arange(720)).ravel()[: len(signal)] % len(self.residual)
        latent = signal + self.residual[rows]
        ranks = latent.rank(pct=True).to_numpy()
        speeds = np.interp(ranks, np.linspace(0, 1, len(self.speeds)), self.speeds)
        return pd.Series(speeds, signal.index, name="wind_speed")


class Recommended(ModelOptions):
    """Our own wind model."""

    def fit(
        self, site: pd.DataFrame, reference: pd.DataFrame | None = None, *, rng: np.random.Generator
    ) -> RecommendedFit:
        """Learn from the site's record and, where it has skill, from the reference."""
        speed = site["wind_speed"].resample("h").mean().dropna()
        if len(speed) < 720 or speed.std() == 0:
            raise WindDataError("The recommended model needs 30 days of wind speeds that vary.")
        speeds = np.sort(speed.to_numpy())
        if reference is not None:
            long = reference["wind_speed"].resample("h").mean().dropna().tz_convert(speed.index.tz)
            pairs = pd.concat([speed, long], axis=1, join="inner").to_numpy()
            if len(pairs) >= 720 and (r := np.corrcoef(pairs.T)[0, 1]) > 0.4:
                line = np.polyfit(pairs[:, 1], pairs[:, 0], 1)
                residual = pairs[:, 0] - np.polyval(line, pairs[:, 1])
                signal = line[0] * long + line[1]
                basis = f"It drew on the site and on the reference (correlation {r:.2f})."
                return RecommendedFit(signal, residual, speeds * signal.mean() / speeds.mean(), True, basis)
        year = (speed.index[0] + pd.Timedelta(days=182)).year
        index = pd.date_range(f"{year}-01-01", periods=8760, freq="h", tz=speed.index.tz)
        return RecommendedFit(
            pd.Series(0.0, index), speed.to_numpy(), speeds, False, "It drew on the site alone."
        )
