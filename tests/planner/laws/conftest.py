from functools import reduce
from operator import or_

import pytest

from models.operation.flows import Feature


@pytest.fixture(autouse=True)
def one_kernel(monkeypatch):
    """Spare a compilation for each mix of features. The tests of the simulator show that no digit changes."""
    monkeypatch.setattr(Feature, "of", classmethod(lambda cls, system: reduce(or_, cls)))
