"""The default wind model: the reference as far as it has skill, and the site for the rest."""

from scenarios.recommended.model import Recommended, RecommendedFit

__all__ = ["Recommended", "RecommendedFit"]
