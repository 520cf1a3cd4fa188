"""Direct access to a deployment's database, to damage it as an intruder would."""

import sqlite3
from contextlib import closing

import psycopg


def execute(url, *statements):
    """Run the statements, and return the last one's rows."""
    if url.startswith("postgres"):
        with psycopg.connect(url, autocommit=True) as connection:
            last = [connection.execute(statement) for statement in statements][-1]
            return last.fetchall() if last.description else []
    with closing(sqlite3.connect(url.removeprefix("sqlite:///"), isolation_level=None)) as connection:
        return [connection.execute(statement).fetchall() for statement in statements][-1]


def events_of(tenant, stream):
    """The condition that picks a stream's rows from `events`."""
    return f"stream = (SELECT uid FROM streams WHERE tenant = '{tenant}' AND id = '{stream}')"
