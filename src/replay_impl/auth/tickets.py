"""Tickets: a reader's access to one stream, for a short time, in a form that fits a URL."""

import time

from replay_impl.auth.principal import SCOPES, Principal, unauthorized
from replay_impl.auth.signing import Sealer


class Tickets:
    def __init__(self, key: bytes, lifetime_seconds: float) -> None:
        self._sealer = Sealer(key, "ticket")
        self._lifetime = lifetime_seconds

    def issue(self, reader: Principal, api: str, name: str) -> tuple[str, float]:
        """The ticket and its expiry, which is never later than the token's."""
        expires = min(time.time() + self._lifetime, reader.expires)
        return self._sealer.seal([reader.user, reader.tenant, reader.role, expires], [api, name]), expires

    def redeem(self, ticket: str, api: str, name: str) -> Principal:
        if (holder := self._sealer.unseal(ticket, [api, name])) is None:
            raise unauthorized("invalid_ticket", "The ticket is incomplete, altered or another stream's.")
        user, tenant, role, expires = holder
        if time.time() >= expires:
            raise unauthorized("expired_ticket", "The ticket has expired; get a new one.")
        return Principal(user, tenant, role, frozenset(SCOPES[:1]), expires)
