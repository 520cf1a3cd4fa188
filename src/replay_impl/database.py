"""The ledger that the settings name."""

from replay_impl.ledger import BackendOptions, Ledger
from replay_impl.settings import Settings


def configured_ledger(settings: Settings, *, create: bool = True) -> Ledger:
    options = BackendOptions(
        settings.database_pool_size, settings.database_timeout, settings.poll_interval, create
    )
    return Ledger.from_url(settings.ledger_url, options)
