"""The PostgreSQL backend: `postgresql://…`, as libpq reads it."""

from replay_contracts.extras import missing_extra
from replay_impl.ledger.backend import Backend, BackendOptions
from replay_impl.ledger.errors import CannotOpen


def open_backend(url: str, options: BackendOptions) -> Backend:
    try:
        from replay_impl.ledger.postgres.backend import PostgresBackend
    except ImportError as missing:
        raise CannotOpen(missing_extra("postgres", "PostgreSQL", missing)) from None
    return PostgresBackend(url, options)
