"""The ledger that the settings name."""

from typing import Self

from typing_extensions import override

from replay_impl.apis.ledger.parts import derivations
from replay_impl.ledger import BackendOptions, Ledger
from replay_impl.recording.reindex import upgrade
from replay_impl.settings import Settings


class _UpgradingLedger(Ledger):
    """Whoever opens it finds the listings and marks of an earlier release derived by today's rules."""

    @override
    async def __aenter__(self) -> Self:
        await super().__aenter__()
        try:
            await upgrade(self, derivations())
        except BaseException:
            await self.__aexit__()
            raise
        return self


def configured_ledger(settings: Settings, *, create: bool = True, upgrade: bool = True) -> Ledger:
    """Open it with `async with`. Without `upgrade`, as for an export, an earlier format stays as it is."""
    options = BackendOptions(
        pool_size=settings.database_pool_size,
        timeout=settings.database_timeout,
        poll_interval=settings.poll_interval,
        create=create,
        schema=settings.database_schema,
        upgrade=upgrade,
    )
    return (_UpgradingLedger if upgrade else Ledger).from_url(settings.ledger_url, options)
