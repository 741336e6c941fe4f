"""Plan a microgrid from a case file.

case = planner.load_case("case.toml")
results = planner.run(case)
results.to_frame()
"""

import lazy_loader

from planner.siblings import claim_names

claim_names()

# The names are listed in __init__.pyi, and load when first used: the command line must start quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
