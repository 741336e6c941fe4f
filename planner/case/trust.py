"""The table that says how `run` judges its own answer."""

from typing import Annotated

from pydantic import Field

from planner.case.study import MAX_YEARS
from planner.case.table import Table


class Trust(Table):
    """The recommended design, and the interval on its storage and cost."""

    wind_model: Annotated[str, Field(min_length=1)] | None = None
    """The wind model whose design is recommended. Default: `measured` where ten whole years are measured,
    else `recommended`, whether or not the study lists it."""
    interval: bool = True
    """Whether to work out the 80 % interval on storage and NPC."""
    climates: Annotated[int, Field(ge=9, le=1000)] = 9
    """How many plausible climates are sized for. With more, the interval's ends vary less with the seed."""
    years: Annotated[int, Field(ge=1, le=MAX_YEARS)] | None = None
    """How many years each climate is asked for. Default: 14, or `study.years` where
    `reliability.years_meeting_target` is set."""
