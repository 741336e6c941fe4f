"""What the report of `mcp` draws."""

from collections.abc import Mapping

import pandas as pd

from planner.results.mcp import McpViews, ReferenceCurves
from planner.views.rounding import curve, stretch
from planner.views.winds import view_scatter
from scenarios.mcp.dynamics import Dynamics
from scenarios.mcp.pairing import Pair

_SHOWN = pd.Timedelta(days=14)


def view_mcp(
    dynamics: Mapping[str, Dynamics], *, reference: str, pair: Pair, held_out: pd.Series
) -> McpViews:
    """Return the curves of each reference, and the best method's `held_out` estimate from the one used."""
    known = held_out.dropna().index
    start = min(known[len(known) // 2], known[-1] - _SHOWN)
    shown = slice(start, start + _SHOWN)
    return McpViews(
        references={name: _curves(found) for name, found in dynamics.items()},
        site_spectrum=curve(dynamics[reference].site_spectrum.density),
        scatter=view_scatter(pair, reference),
        measured=stretch(pd.Series(pair.site_speed, pair.times)[shown]),
        held_out=stretch(held_out[shown]),
    )


def _curves(found: Dynamics) -> ReferenceCurves:
    return ReferenceCurves(
        r_by_shift=curve(found.r_by_shift),
        spectrum=curve(found.reference_spectrum.density),
        recurrence=None if found.l_m is None else stretch(found.recurrence.resample("D").mean()),
    )
