"""Statistics that tell wind models apart. Most take a day table: a row for each date, with gaps as NaN."""

from scenarios.metrics.comparison import Comparison, compare
from scenarios.metrics.transport import paper_distance, transport_distance

__all__ = ["Comparison", "compare", "paper_distance", "transport_distance"]
