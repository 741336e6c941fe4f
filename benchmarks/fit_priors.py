"""Learn the priors of the wind model `recommended` from long records, and write its priors.json.

    python benchmarks/fit_priors.py RECORD.csv ...

A record is an hourly CSV file with `time` and `wind_speed`. Each gives evidence on its seasons and traits.
The priors of a kind of climate are the spread of these among its sites, less their sampling error, found by
expectation-maximisation (Bovy, Hogg and Roweis 2011, doi:10.1214/10-AOAS439).
"""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from scenarios.recommended import priors
from scenarios.recommended.analogues import levels_of
from scenarios.recommended.climate import (
    DRIFT_IN_A_YEARS_MEAN,
    Climate,
    excess_yearly_variance,
    explanations_of,
)
from scenarios.recommended.levels import to_scale
from scenarios.recommended.priors import Kind
from scenarios.recommended.waves import HARMONICS, Evidence, day_of_year, places_of
from scenarios.record import whole_days

ROUNDS = 15
STORMY_SPREAD = 0.34  # of a day's level about its season, as a share of the mean
SEASONAL_AMPLITUDE = 0.15
OTHER_SHARE, OTHER_BREADTH = 0.02, 3  # of climates unlike all of these, and how much wider their priors are
VAGUE = {
    "name": "vague",
    "share": 1,
    "harmonics": [
        np.diag(np.square(d)) for d in ([0.2, 0.2, 0.06], [0.1, 0.1, 0.04], [0.05] * 2, [0.03], [0.02])
    ],
    "traits": [-1, 0.5, 0, 0],
    "trait_covariance": np.diag(np.square([1, 0.3, 0.2, 0.1])),
    "drift": 0.03,
}


class Site(NamedTuple):
    kind: str
    evidence: Evidence
    drift_variance: float
    years: int


def read_record(path: Path) -> pd.DataFrame:
    """Return the calendar years of a record that are nine tenths measured."""
    table = pd.read_csv(path)
    table = table.set_index(pd.to_datetime(table["time"], utc=True, format="ISO8601"))
    table = table.filter(["wind_speed", "wind_direction"]).dropna(axis=1, how="all")
    hours = table["wind_speed"].groupby(table.index.year).transform("count")
    return table[hours >= 0.9 * 8760].asfreq("h")


def site_of(record: pd.DataFrame) -> Site:
    level = levels_of(whole_days(record["wind_speed"], model="priors", min_days=730)).asfreq("D")
    values, day = to_scale(level.to_numpy() / level.mean()), day_of_year(level.index)
    weights = Climate.fit(values, day, [Kind.from_table(VAGUE)]).weights
    evidence = Evidence.of(values, day, weights)
    if np.exp(evidence.traits[0]) > STORMY_SPREAD:
        kind = "stormy"
    else:
        kind = "seasonal" if np.hypot(*weights[1:3]) > SEASONAL_AMPLITUDE else "steady"
    excess, years = excess_yearly_variance(values, day, weights)
    return Site(kind, evidence, excess / DRIFT_IN_A_YEARS_MEAN, years)


def learn(sites: Sequence[Site]) -> list[dict[str, Any]]:
    """Return the table of each kind. All sites together count as one more of each, since some have few."""
    names = sorted({site.kind for site in sites})
    tables = dict.fromkeys(names, VAGUE)
    for _ in range(ROUNDS):
        found = [explanations_of(site.evidence, [Kind.from_table(tables[site.kind])])[0] for site in sites]
        squares = np.array([np.outer(e.seasons.mean, e.seasons.mean) + e.seasons.covariance for e in found])
        traits = np.array([each.traits.mean for each in found])
        errors = np.array([each.traits.covariance for each in found])
        among_all = np.cov(traits.T)
        for name in names:
            own = np.array([site.kind == name for site in sites])
            weights = own + 1 / len(sites)
            steps = traits[own] - traits[own].mean(axis=0)
            drifts = np.average([site.drift_variance for site in sites], weights=weights)
            tables[name] = {
                "name": name,
                "share": (1 - OTHER_SHARE) * own.mean(),
                "harmonics": by_harmonic(np.average(squares, axis=0, weights=weights)),
                "traits": traits[own].mean(axis=0),
                "trait_covariance": (steps.T @ steps + errors[own].sum(axis=0) + among_all) / (own.sum() + 1),
                "drift": np.sqrt(max(drifts, 0)),
            }
    known = list(tables.values())
    other = {
        "name": "other",
        "share": OTHER_SHARE,
        "harmonics": [
            OTHER_BREADTH**2 * np.diag(np.mean([np.diag(table["harmonics"][k]) for table in known], axis=0))
            for k in range(HARMONICS)
        ],
        "traits": traits.mean(axis=0),
        "trait_covariance": OTHER_BREADTH**2 * np.diag(np.diag(among_all)),
        "drift": max(table["drift"] for table in known),
    }
    return [*known, other]


def by_harmonic(squares: np.ndarray) -> list[np.ndarray]:
    """Return the covariance within each harmonic, as the mean of its cosine's and its sine's."""
    return [
        np.mean([squares[np.ix_(*[places_of(k, sine=sine)] * 2)] for sine in (False, True)], axis=0)
        for k in range(1, HARMONICS + 1)
    ]


def rounded(value: Any) -> Any:
    if isinstance(value, str):
        return value
    return (
        [rounded(each) for each in value] if isinstance(value, list | np.ndarray) else float(f"{value:.3g}")
    )


def main(paths: list[str]) -> None:
    sites = [site_of(read_record(Path(path))) for path in paths]
    for path, site in zip(paths, sites, strict=True):
        print(f"{Path(path).name:28} {site.kind:9} {site.years} years")
    tables = [
        ",\n".join(f"    {json.dumps(key)}: {json.dumps(rounded(value))}" for key, value in table.items())
        for table in learn(sites)
    ]
    text = "[\n  {\n" + "\n  },\n  {\n".join(tables) + "\n  }\n]\n"
    Path(priors.__file__).with_suffix(".json").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:]) if len(sys.argv) > 2 else sys.exit(__doc__)
