"""The SQLite backend: `sqlite:///relative/path` or `sqlite:////absolute/path`."""

from replay_impl.ledger.sqlite.backend import SqliteBackend

__all__ = ["SqliteBackend"]
