"""Whether site and reference move alike, beyond correlation (Salehi Borujeni et al. 2021, section 2.3)."""

from dataclasses import dataclass

import pandas as pd

from scenarios.mcp.correlation import correlation_by_shift
from scenarios.mcp.embedding import Embedding, find_embedding, mean_recurrence, recurrence_diagonal
from scenarios.mcp.pairing import Pair
from scenarios.mcp.spectrum import Spectrum, spectrum
from scenarios.record import HOUR


@dataclass(frozen=True, eq=False, kw_only=True)
class Dynamics:
    """The evidence beside a verdict. `recurrence` is the cross-recurrence diagonal, and `l_m` its mean."""

    r_by_shift: pd.Series
    site_spectrum: Spectrum
    reference_spectrum: Spectrum
    embedding: Embedding
    delay_hours: float
    recurrence: pd.Series
    l_m: float | None


def shared_embedding(pair: Pair) -> Embedding:
    """Return one phase space for site and reference: the larger delay and the larger dimension."""
    found = [find_embedding(pair, speed) for speed in (pair.site_speed, pair.speed)]
    return Embedding(delay=max(one.delay for one in found), dimension=max(one.dimension for one in found))


def compare_dynamics(pair: Pair) -> Dynamics:
    """Compare the two records over their overlap; the reference's spectrum is of its whole length."""
    embedding, span = shared_embedding(pair), pair.span
    diagonal = recurrence_diagonal(pair.site_speed[span], pair.speed[span], embedding)
    return Dynamics(
        r_by_shift=correlation_by_shift(pair),
        site_spectrum=spectrum(pd.Series(pair.site_speed, pair.times)),
        reference_spectrum=spectrum(pd.Series(pair.speed, pair.times)),
        embedding=embedding,
        delay_hours=embedding.delay * pair.step / HOUR,
        recurrence=pd.Series(diagonal, pair.times[span], name="distance"),
        l_m=mean_recurrence(diagonal),
    )
