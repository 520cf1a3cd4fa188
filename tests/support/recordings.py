"""The routes of the list of recordings."""

import uuid

from tests.support import executions
from tests.support.database import execute
from tests.support.server import wait_for

RECORDINGS = "/api/v1/recordings"


def indexed(client):
    """Wait until the index holds all that the client may see."""
    quick = client.unchecked()
    wait_for(lambda: not quick.get(RECORDINGS, limit=1).json()["pending"], 120, "the index")
    return client


def rows(client, **params):
    """Every page."""
    found, cursor = [], None
    while True:
        page = client.get(RECORDINGS, **params, cursor=cursor).json()
        found += page["recordings"]
        cursor = page["next_cursor"]
        if not cursor:
            return found


def ids(client, **params):
    return [row["id"] for row in rows(client, **params)]


def stats(client, **params):
    return client.get(f"{RECORDINGS}/stats", **params).json()


def record_output(client, name, text, /, **started):
    """An execution of one step, whose output holds the text."""
    step = executions.step(0, output={"said": text})
    executions.record(client, name, executions.started(**started), step, executions.finished())


def database_beside(url):
    """A new database in the same PostgreSQL cluster. For SQLite it is None, the data folder's file."""
    if not url.startswith("postgres"):
        return None
    name = f"db_{uuid.uuid4().hex}"
    execute(url, f"CREATE DATABASE {name}")
    return f"{url.rpartition('/')[0]}/{name}"
