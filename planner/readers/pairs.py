"""Read a small table of two columns of numbers, such as a power curve."""

from pathlib import Path

import pandas as pd


def read_pairs(file: str, *, key: str, folder: Path) -> pd.DataFrame:
    """Return the first two columns of `file` as floats, under the file's own names."""
    return pd.read_csv(folder / file).iloc[:, :2].dropna().astype(float)
