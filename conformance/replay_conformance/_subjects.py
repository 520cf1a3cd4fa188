"""The recordings that checks read."""

from dataclasses import dataclass, field
from typing import Any

from replay_conformance.exchange import Exchange
from replay_contracts import wire


@dataclass
class Subject:
    """The recording that an API's checks read."""

    ids: dict[str, Any]
    """Its path parameters."""
    recorded: list[Any] | None = None
    """Its events, if the suite recorded them."""
    finished: bool = True
    size: int = 0
    """About how many events it has, if a list said so."""
    lacking: str = ""
    """If there is no recording to read, what would give one."""
    alone: bool = False
    """A check that reads every sample reads only this one."""
    loaded_as: str = ""
    """The id that its events were made for, if the server chose another."""

    @classmethod
    def of_stream(cls, ids: dict[str, str], stream: wire.StreamHead) -> "Subject":
        """From an entry of the ledger's list."""
        return cls(ids, finished=stream["status"] not in ("queued", "running"), size=stream["last_sequence"])


@dataclass
class Data:
    """The recordings of one API that the suite has made or found."""

    unknown: Exchange | None = None
    """The answer for an id that does not exist."""
    fixtures: dict[str, Subject] = field(default_factory=dict)
    listed: list[Subject] | None = None
    refusal: str = ""
    """Why the recording route cannot be used."""
    writes: int = 0
    requests: int = 0
    kept: dict[Any, Any] = field(default_factory=dict)
    """What one check keeps for the later ones."""
