"""Makes, migrates and compacts the tables in PostgreSQL."""

import logging
import re

from replay_impl.ledger.backend import BackendOptions
from replay_impl.ledger.errors import CannotOpen
from replay_impl.ledger.postgres.session import PostgresSession, quoted
from replay_impl.ledger.sql.session import as_json, pending_migrations

logger = logging.getLogger(__name__)

_OLDEST_POSTGRES = 13


def migrate(session: PostgresSession, options: BackendOptions) -> int | None:
    """The caller commits the transaction. Returns an earlier format that it was told to leave alone."""
    if session.connection.info.server_version < _OLDEST_POSTGRES * 10_000:
        raise CannotOpen(f"Replay needs PostgreSQL {_OLDEST_POSTGRES} or later.")
    session.script("BEGIN ISOLATION LEVEL READ COMMITTED")
    if options.schema:
        session.script(f"SET LOCAL search_path TO {quoted(options.schema)}")
    version = _format_version(session)
    if not version and not options.create:
        raise CannotOpen("There is no ledger in that PostgreSQL database.")
    outdated = pending_migrations(__package__, version)
    _check_encoding(session, version)
    if not outdated:
        return None
    if version and not options.upgrade:
        return version
    session.run("lock_migrations")
    if options.schema:
        # Asked first, since CREATE SCHEMA IF NOT EXISTS needs the right to create one either way.
        if not session.run("has_schema", schema=options.schema):
            session.script(f"CREATE SCHEMA {quoted(options.schema)}")
        session.script(f"SET LOCAL search_path TO {quoted(options.schema)}")
    for _, script in pending_migrations(__package__, _format_version(session)):
        session.script(script)
    # Only now, since the first scripts leave this table without the key that a publication asks for.
    session.execute("UPDATE ledger_format SET version = %s", [outdated[-1][0]])
    return None


def compact(session: PostgresSession, schema: str | None) -> tuple[int, int]:
    """Only Replay's own tables, since the schema may hold others."""
    scripts = "".join(script for _, script in pending_migrations(__package__, 0))
    names = re.findall(r"^CREATE TABLE (\w+)", scripts, flags=re.MULTILINE)
    tables = [quoted(schema, name) if schema else quoted(name) for name in names]

    def size() -> int:
        return int(session.run("size_of_tables", tables=as_json(tables))[0][0])

    # To a role that does not own a table, VACUUM gives only a warning.
    if session.run("tables_of_others", tables=as_json(tables)):
        raise CannotOpen("Only the role that owns the tables can compact them.")
    before = size()
    for table in tables:
        session.script(f"VACUUM (FULL, ANALYZE) {table}")
    # The replaced statistics quote values. For all but the database's owner, PostgreSQL skips this.
    session.script("VACUUM FULL pg_catalog.pg_statistic")
    return before, size()


def _check_encoding(session: PostgresSession, version: int) -> None:
    """A ledger that holds streams already stays open, so that it can be exported."""
    [(encoding,)] = session.execute("SELECT current_setting('server_encoding')")
    if encoding == "UTF8":
        return
    cause = (
        f"The PostgreSQL database has the encoding {encoding}, and ids and searchable text need UTF8. "
        "Make one with: CREATE DATABASE replay ENCODING 'UTF8' TEMPLATE template0"
    )
    if not version or not session.execute("SELECT 1 FROM streams LIMIT 1"):
        raise CannotOpen(cause)
    logger.warning("%s. Then move the data with `replay export --complete` and `replay import`.", cause)


def _format_version(session: PostgresSession) -> int:
    if not session.run("has_ledger"):
        return 0
    return int(session.execute("SELECT version FROM ledger_format")[0][0])
