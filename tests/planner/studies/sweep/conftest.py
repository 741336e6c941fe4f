import pytest

from tests.planner.studies.sweep.hamlet import hamlet


@pytest.fixture(scope="session")
def case(tmp_path_factory):
    return hamlet(tmp_path_factory.mktemp("hamlet"))
