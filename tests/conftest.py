import gc
from contextlib import ExitStack, contextmanager
from functools import cache

import pytest
from hypothesis import HealthCheck, settings

from tests.parts import is_long, turn_of
from tests.support.client import Client
from tests.support.postgres import Postgres
from tests.support.samples import sample_size
from tests.support.server import Server

pytest.register_assert_rewrite("replay_impl.ledger.testing")

settings.register_profile(
    "seeded",
    max_examples=sample_size(40, long=100),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

Server.forks = True


def pytest_addoption(parser):
    parser.addoption("--part", choices=["short", "long"], help="only this part; see tests/parts.py")


@pytest.fixture(scope="session")
def lasting():
    """One stack for the shared servers and PostgreSQL, so that a server stops before its database."""
    with ExitStack() as stack:
        yield stack


@pytest.fixture(scope="session")
def postgres(lasting):
    return lasting.enter_context(Postgres(fsync=False))


@pytest.fixture(scope="session")
def new_sqlite(tmp_path_factory):
    return lambda: f"sqlite:///{tmp_path_factory.mktemp('sqlite')}/ledger.db"


@pytest.fixture(scope="session", params=["sqlite", "postgres"])
def new_database(request, new_sqlite):
    """Makes the URL of an empty database, once for each backend."""
    if request.param == "postgres":
        return request.getfixturevalue("postgres").new_database
    return new_sqlite


@contextmanager
def _faultless_server(folder, database_url):
    with Server(folder, database_url=database_url, validate_responses=True) as running:
        yield running
    for fault in ("internal_error", "A request failed", "response_breaks_contract"):
        assert not [line for line in running.log.splitlines() if fault in line]


@pytest.fixture(scope="session")
def shared_server(lasting, tmp_path_factory):
    """Its servers outlive `server`, which pytest ends at each change of backend: twice a file under xdist."""

    @cache
    def start(new_database):
        return lasting.enter_context(_faultless_server(tmp_path_factory.mktemp("server"), new_database()))

    return start


@pytest.fixture(scope="session")
def server(new_database, shared_server):
    """One server for each backend. Tests keep apart by tenant."""
    return shared_server(new_database)


@pytest.fixture
def client(server):
    return Client(server)


@pytest.fixture
def deployment(new_database, tmp_path):
    """A server of the test's own, not yet started."""
    own = Server(tmp_path, database_url=new_database())
    yield own
    own.stop()


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What the tests import lives on, and walking it again and again would cost the collector seconds."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.set_threshold(20_000, 10, 10)
        gc.enable()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if part := config.getoption("part"):
        wants_long = part == "long"
        config.hook.pytest_deselected(items=[item for item in items if is_long(item) != wants_long])
        items[:] = [item for item in items if is_long(item) == wants_long]
    items.sort(key=turn_of)
