"""Statistics that tell wind models apart, and distances that score a reduction."""

from scenarios.metrics.comparison import Comparison, compare
from scenarios.metrics.transport import paper_distance, transport_distance

__all__ = ["Comparison", "compare", "paper_distance", "transport_distance"]
