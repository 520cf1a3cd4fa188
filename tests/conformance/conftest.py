import pytest

from tests.support.server import Server


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("demo"), ["demo"]) as running:
        yield running
