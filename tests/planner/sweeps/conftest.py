import pytest

from tests.planner.sweeps.hamlet import hamlet


@pytest.fixture(scope="session")
def case(tmp_path_factory):
    return hamlet(tmp_path_factory.mktemp("hamlet"))
