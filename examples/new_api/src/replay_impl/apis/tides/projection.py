"""How a gauge's events are stored, and what its listing keeps of them."""

from collections.abc import Sequence

from replay_contracts import wire
from replay_contracts.base import Event
from replay_impl.base import clock
from replay_impl.ledger import Change, Current, Listing, StreamKey, Write
from replay_impl.recording.derivation import Carried, Derivation
from replay_impl.recording.vocabulary import Origin, Vocabulary

Events = Sequence[Event[wire.TideEvent]]


def highest(listing: Listing) -> float:
    return float(listing.attributes["highest"])


def fold(current: Current, events: Events) -> Change:
    levels = [float(event.value["metres"]) for event in events]
    started = clock.parse_time(events[0].value["at"])
    if current.stream:
        levels.append(highest(current.stream.listing))
        started = current.stream.listing.sort_time
    listing = Listing("measuring", sort_time=started, attributes={"highest": max(levels)})
    return Change([event.data for event in events], listing)


class TideDerivation(Derivation[wire.TideEvent]):
    """Lets `replay verify` work the listing out again."""

    api = "tides"

    def fold(self, key: StreamKey, current: Current, events: Events, carried: Carried) -> Change:
        return fold(current, events)


class Tides(Vocabulary[wire.TideEvent]):
    api = "tides"
    union = "TideEvent"
    derivations = (TideDerivation(),)

    def write(self, key: StreamKey, events: Events, origin: Origin) -> Write:
        return Write(key, lambda current: fold(current, events))
