"""Keeps threads apart at the agent, which may hold a memory for each thread id."""

import uuid
from hashlib import sha256
from urllib.parse import quote

from replay_impl.auth.principal import LOCAL_TENANT, Principal
from replay_impl.ledger import StreamKey

CHECK_BYTES = 4


def id_at_agent(key: StreamKey) -> str:
    """A UUID that no other tenant's thread has. The default tenant keeps its ids."""
    if key.tenant == LOCAL_TENANT and not _is_mapped_id(key.id):
        return key.id
    digest = sha256(f"{key.tenant}/{key.id}".encode()).digest()
    return _with_check(uuid.UUID(bytes=digest[:16], version=4))


def unused_id() -> str:
    return _with_check(uuid.uuid4())


def _with_check(value: uuid.UUID) -> str:
    """The last bytes are a check of the first, so that the default tenant cannot take a mapped id."""
    start = value.bytes[:-CHECK_BYTES]
    return str(uuid.UUID(bytes=start + sha256(start).digest()[:CHECK_BYTES]))


def _is_mapped_id(name: str) -> bool:
    try:
        value = uuid.UUID(name)
    except ValueError:
        return False
    return _with_check(value) == str(value)


def caller_headers(principal: Principal) -> dict[str, str]:
    """A user's name is any text, so it is percent-encoded."""
    user = quote(principal.user, safe="@|:", errors="replace")
    return {"X-Replay-Tenant": principal.tenant, "X-Replay-User": user}
