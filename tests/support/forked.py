"""For a benchmark that restarts servers often. Tests fork all of theirs; see conftest.py."""

from tests.support.server import Server


class ForkedServer(Server):
    forks = True
