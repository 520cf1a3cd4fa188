import asyncio

import pytest

from replay_impl.ledger import CannotOpen, Ledger
from replay_impl.ledger.testing import BackendSuite
from tests.support.database import execute


class TestBackend(BackendSuite):
    @pytest.fixture
    def url(self, new_database):
        return new_database()


async def open_and_close(url):
    async with Ledger.from_url(url):
        pass


def test_a_newer_format_is_refused_untouched(new_database):
    url = new_database()
    execute(url, "CREATE TABLE ledger_format (version integer)", "INSERT INTO ledger_format VALUES (99)")
    with pytest.raises(CannotOpen, match="format 99"):
        asyncio.run(open_and_close(url))
    assert execute(url, "SELECT * FROM ledger_format") == [(99,)]
    with pytest.raises(Exception, match="streams"):
        execute(url, "SELECT * FROM streams")
