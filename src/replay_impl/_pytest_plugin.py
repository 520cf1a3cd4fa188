"""`@pytest.mark.replay`. Every run of pytest imports this, so the work is imported only for a marked test."""

from collections.abc import Generator
from contextlib import suppress
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from replay_impl.playback._pytest import MarkedTests

MARKER = (
    "replay(*files, ignore=(), allow=(), pin=None, record=False): answer the model calls from these exports"
)
_TESTS: "pytest.StashKey[MarkedTests]" = pytest.StashKey()


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", MARKER)


def _marked_tests(config: pytest.Config) -> "MarkedTests":
    if _TESTS not in config.stash:
        from replay_impl.playback._pytest import MarkedTests

        config.stash[_TESTS] = MarkedTests(config)
    return config.stash[_TESTS]


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(
    collector: pytest.Collector,
) -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
    """A module is imported before its marks can be read, and a client that it makes wants a key."""
    is_marked = False
    if isinstance(collector, pytest.Module):
        with suppress(OSError):
            is_marked = b"mark.replay(" in collector.path.read_bytes()
    if not is_marked:
        return (yield)
    with _marked_tests(collector.config).importing():
        return (yield)


def pytest_runtest_setup(item: pytest.Item) -> None:
    """pytest calls this after it has looked for a reason to skip, and before it sets up fixtures."""
    marker = item.get_closest_marker("replay")
    if marker:
        _marked_tests(item.config).prepare(item, marker)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    if not item.get_closest_marker("replay"):
        return (yield)
    with _marked_tests(item.config).judged():
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item: pytest.Item) -> Generator[None, None, None]:
    if not item.get_closest_marker("replay"):
        return (yield)
    with _marked_tests(item.config).finished():
        return (yield)
