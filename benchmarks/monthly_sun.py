"""Compare sunshine drawn from monthly means with the records that the means came from.

python benchmarks/monthly_sun.py [FILE,LATITUDE,LONGITUDE ...]

Each file is a CSV of hourly `time` and `ghi` over whole years. Two typical years from pvlib are always shown.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

from models.resources.pv import describe_sky, output_per_kw
from models.resources.sun import draw_ghi

DRAWS = 5


def records() -> Iterator[tuple[str, pd.Series, dict[str, float]]]:
    for argument in sys.argv[1:]:
        file, latitude, longitude = argument.rsplit(",", 2)
        ghi = pd.read_csv(file, index_col="time", parse_dates=True)["ghi"]
        yield Path(file).name, ghi, {"latitude": float(latitude), "longitude": float(longitude)}
    for file in ("703165TY.csv", "723170TYA.CSV"):
        table, site = pvlib.iotools.read_tmy3(Path(pvlib.__file__).parent / "data" / file, coerce_year=2001)
        place = {"latitude": site["latitude"], "longitude": site["longitude"]}
        yield site["Name"].strip('"').title()[:20], table["ghi"].shift(-1, freq="h").astype(float), place


def describe(ghi: pd.Series, place: dict[str, float]) -> pd.Series:
    """Days are taken over their month's mean; the hourly step is in clearness, with the sun 15° up."""
    days = ghi.resample("D").sum()
    days /= days.groupby(days.index.month).transform("mean")
    sky = describe_sky(ghi.to_frame("ghi"), **place)
    clearness = (ghi / (sky.dni_extra * np.cos(np.radians(sky.zenith)))).where(sky.zenith < 75)
    array = {"tilt": 40, "azimuth": 180, "albedo": 0.2, "noct_c": 45, "temperature_coefficient_per_c": -0.004}
    output = pd.Series(output_per_kw(sky, temp_air_c=10, **array), ghi.index)
    return pd.Series(
        {
            "day spread": days.std(),
            "day to day": days.autocorr(),
            "hour step": clearness.diff().std(),
            "kWh/kW a year": output.mean() * 8760,
            "darkest week": output.rolling(168).sum().groupby(output.index.year).min().mean(),
        }
    )


def main() -> None:
    rows = {}
    for name, ghi, place in records():
        means = (ghi.groupby(ghi.index.month).mean() * 24 / 1000).tolist()
        draws = [draw_ghi(means, ghi.index, **place, rng=np.random.default_rng(n)) for n in range(DRAWS)]
        rows[name, "record"] = describe(ghi, place)
        rows[name, "drawn"] = sum(describe(pd.Series(drawn, ghi.index), place) for drawn in draws) / DRAWS
    print(pd.DataFrame(rows).T.round(2).to_string())


if __name__ == "__main__":
    main()
