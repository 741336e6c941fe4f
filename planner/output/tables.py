"""A DataFrame as plain rows under one line of headings."""

import pandas as pd


def flat_table(table: pd.DataFrame) -> pd.DataFrame:
    """Return `table` with its index as the first columns, unless the index merely numbers the rows."""
    if isinstance(table.columns, pd.MultiIndex):
        table = table.set_axis([" ".join(map(str, key)).strip() for key in table.columns], axis="columns")
    index = table.index
    if index.names == [None]:
        if pd.api.types.is_integer_dtype(index) or index.empty:
            return table.reset_index(drop=True)
        table = table.rename_axis("time" if isinstance(index, pd.DatetimeIndex) else "name")
    elif index.nlevels == 1 and index.name in table.columns and index.equals(pd.Index(table[index.name])):
        return table.reset_index(drop=True)
    return table.reset_index(allow_duplicates=True)
