"""Physics and money: equipment, the hourly simulation and its costs.

The public names are plain formulas, for checking a result by hand. They need numpy and nothing else.
"""

from models.economics.finance import capital_recovery_factor, real_rate
from models.resources.turbine import cubic_power_kw, log_law_ratio, power_law_ratio

__all__ = ["capital_recovery_factor", "cubic_power_kw", "log_law_ratio", "power_law_ratio", "real_rate"]
