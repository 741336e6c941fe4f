"""Wind statistics: generators, long-term reconstruction, reduction and their metrics."""

from scenarios.protocol import WindDataError, WindFit, WindModel
from scenarios.registry import MODEL_NAMES, wind_model

__all__ = ["MODEL_NAMES", "WindDataError", "WindFit", "WindModel", "wind_model"]
