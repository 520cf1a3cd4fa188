"""What the ledger keeps about a thread, beside its events."""

from typing import Literal, NotRequired, TypedDict, cast

from replay_impl.apis.threads.runs import Ending
from replay_impl.ledger import Listing

Status = Literal["idle", "running"] | Ending


class Preview(TypedDict):
    """How the first message starts; a user's, if there is one."""

    text: str
    id: NotRequired[str]
    role: NotRequired[str]


class Attributes(TypedDict):
    started: int
    run: str | None
    """The id of the latest run."""
    run_start: int
    """The sequence of that run's start."""
    messages: int
    preview: Preview
    chunked: str | None
    """The id of the latest text chunk that had one."""
    chunk_streams: list[str]
    """Digests of the kinds of chunk, by subagent, that this run has begun."""
    cut: int
    """No event since the latest cut has changed anything from before this sequence."""
    cut_day: str | None
    has_drops: bool
    irregular: bool
    """History must fold the whole thread."""
    first_state: int | None
    """The sequence of the first event that gave the thread a state."""
    scoped: NotRequired[bool]
    """The agent knows the thread by a mapped id. Threads that began in format 1 lack this."""
    id_at_agent: NotRequired[str | None]
    """None until the thread first reaches the agent. Threads that began before format 3 lack this."""
    lease: NotRequired[object]


def attributes_of(listing: Listing) -> Attributes:
    return cast("Attributes", listing.attributes)


def status_of(listing: Listing) -> Status:
    return cast("Status", listing.status)
