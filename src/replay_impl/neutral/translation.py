"""What an API implements, so that its recordings get every view."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Generic, NamedTuple, cast

from typing_extensions import TypeVar

from replay_impl.base import clock, jsontext
from replay_impl.ledger import Record, Stream
from replay_impl.neutral.facts import Context, Fact, Place, PlacedFact, Status
from replay_impl.recording._older_shapes import in_todays_shape

Json = Mapping[str, Any]
EventT = TypeVar("EventT", default=Any)


class Overview(NamedTuple):
    """What a stream's listing alone says of it."""

    name: str
    started: int
    status: Status


class Revision(NamedTuple):
    """These facts take the place of all that were given earlier under this key."""

    key: str
    facts: Sequence[PlacedFact]


class Translation(ABC, Generic[EventT]):
    """Takes one stream's events in order. It can take more at any time."""

    api: ClassVar[str]
    statuses: ClassVar[Mapping[str, Status]]
    """Each status that the API's listings have, with what it means."""
    time_field: ClassVar[str]
    """Read only by a translation that does not override `time_of`."""
    ordered_by_time: ClassVar[bool] = False
    """Orders facts by time and then by their revision's key, so that the order of events does not show."""
    sorted_by_start: ClassVar[bool] = True
    """Whether a listing's `sort_time` is when the recording started."""

    @classmethod
    def headline(cls, stream: Stream) -> Overview:
        return Overview(cls.name_of(stream), stream.listing.sort_time, cls.statuses[stream.listing.status])

    @classmethod
    @abstractmethod
    def name_of(cls, stream: Stream) -> str: ...

    @classmethod
    def is_named(cls, stream: Stream, name: str) -> bool:
        return cls.name_of(stream) == name

    @classmethod
    def context_of(cls, stream: Stream) -> Context:
        """What the listing knows and no event says. It wins over the facts."""
        return Context(user=stream.listing.owner)

    @abstractmethod
    def translate(self, event: EventT, place: Place) -> Iterable[Fact | PlacedFact]:
        """The facts that this event settles. A bare fact has the event's place."""

    def unsettled(self) -> Iterable[PlacedFact]:
        """The facts that hold so far, and that a later event may change. Every update reads them all."""
        return ()

    def revisions(self) -> Iterable[Revision]:
        """The groups of facts that changed since the last call. Unlike `unsettled`, there may be many."""
        return ()

    def time_of(self, event: EventT) -> int | None:
        """When the event says that it happened."""
        given = cast("Json", event).get(self.time_field)
        if isinstance(given, str):
            return clock.parse_time(given)
        return None if given is None else int(given) * 1000

    def take(self, record: Record) -> list[PlacedFact]:
        event = jsontext.loads(in_todays_shape(self.api, record.data))
        time = self.time_of(event)
        if time is None:
            time = record.recorded_at
        place = Place(record.sequence, record.hash, time)
        return [
            fact if isinstance(fact, PlacedFact) else PlacedFact(place, fact)
            for fact in self.translate(event, place)
        ]


class RevisingTranslation(Translation[EventT]):
    """Keeps track of the groups that changed. A subclass calls `revise`, and says what a group holds."""

    def __init__(self) -> None:
        self._revised: dict[str, None] = {}

    @abstractmethod
    def facts_under(self, key: str) -> Iterable[PlacedFact]: ...

    def revise(self, key: str) -> None:
        self._revised[key] = None

    def revisions(self) -> Iterable[Revision]:
        keys, self._revised = self._revised, {}
        return [Revision(key, list(self.facts_under(key))) for key in keys]

    def unsettled(self) -> Iterable[PlacedFact]:
        """The groups that `revisions` has not handed over, so a caller that never asks it misses nothing."""
        return [placed for key in self._revised for placed in self.facts_under(key)]


def text_of_error(error: Any) -> str | None:
    """An error is recorded as a text, as an object with a message, or as anything else."""
    if isinstance(error, dict) and isinstance(error.get("message"), str):
        error = error["message"]
    return error if error is None or isinstance(error, str) else jsontext.dumps(error).decode()
