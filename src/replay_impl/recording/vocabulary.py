"""What an API tells the shared recording path about its events."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, NamedTuple, cast

from typing_extensions import TypeVar

from replay_contracts.base import Event
from replay_impl.auth.principal import Principal
from replay_impl.base import jsontext
from replay_impl.base.problems import EventProblem
from replay_impl.ledger import Listing, StreamKey, Write
from replay_impl.recording._users import users_among
from replay_impl.recording.derivation import Derivation
from replay_impl.recording.schemas import UnionCheck, union_check
from replay_impl.settings import Settings

EventT = TypeVar("EventT", default=Any)


@dataclass(frozen=True)
class Origin:
    """Who records, and what they said beside the events."""

    principal: Principal
    details: Mapping[str, Any] = field(default_factory=dict)


class Unpacked(NamedTuple):
    events: Sequence[bytes]
    left_out: int = 0
    """How many records of the value belong to no stream."""


class Vocabulary(ABC, Generic[EventT]):
    """`EventT` is the generated type of the union."""

    api: ClassVar[str]
    union: ClassVar[str]
    """The contract's name for the union of the API's event schemas."""
    spans_streams: ClassVar[bool] = False
    """Whether one file or request may hold events of several streams."""
    deduplicates: ClassVar[bool] = False
    """Whether `write` itself leaves out the events that a stream holds, in whatever order they come."""
    derivations: ClassVar[Sequence[Derivation]] = ()
    """One for each kind of stream that the API writes. Without one, `verify` checks the chain alone."""

    @property
    def check(self) -> UnionCheck:
        return union_check(self.union)

    @abstractmethod
    def write(self, key: StreamKey, events: Sequence[Event[EventT]], origin: Origin) -> Write:
        """The write that records these valid events."""

    def recognises(self, value: Mapping[str, Any]) -> bool:
        """Whether an event, valid or not, was meant for this API."""
        return self.check.knows(value.get(self.check.field))

    def unpack(self, data: bytes, settings: Settings) -> Unpacked:
        """The events in one JSON value of a file. It raises `Problem` for a bad value."""
        return Unpacked([data])

    def stream_id(self, value: EventT) -> str | None:
        """The stream that a valid event says it belongs to."""
        return None

    def event_id(self, value: EventT) -> str | None:
        """What tells a valid event from every other of its stream, if it has such a thing.

        An import takes events with different ids for different, and one with none for possibly repeated.
        """
        return None

    def first_mark(self, value: EventT) -> str | None:
        """The mark that a stream has only if it holds what this event begins, in whatever form."""
        return None

    def is_stored_as(self, event: Event[EventT], stored: bytes) -> bool:
        """Whether recording the event could have given these bytes."""
        return event.data == stored or jsontext.loads(event.data) == jsontext.loads(stored)

    def user_of(self, listing: Listing) -> str | None:
        """The user with whom `replay erase` deletes the stream."""
        return listing.owner

    def users_in(self, value: EventT) -> Iterable[str]:
        """Further such users: those whom an event names as its own, and not those that it talks about."""
        members = cast("Mapping[str, Any]", value)
        return users_among({name: members.get(name) for name in ("user_id", "userId", "metadata")})

    def object_folder(self, stream_id: str) -> str | None:
        """The folder, ending in a slash, of the objects that a stream makes. They are deleted with it."""
        return None

    def objects_made(self, last: EventT) -> Sequence[str]:
        """The ids of those objects, from the stream's terminal event."""
        return ()


def refuse_after_terminal(events: Sequence[Event[EventT]], is_terminal: Callable[[EventT], bool]) -> None:
    for index, event in enumerate(events[:-1]):
        if is_terminal(event.value):
            reason = "no event may follow the terminal one"
            raise EventProblem(index + 1, "", reason, status=409, code="stream_closed")
