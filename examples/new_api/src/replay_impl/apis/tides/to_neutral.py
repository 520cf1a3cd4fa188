"""What a gauge's events mean: each reading is a step."""

from collections.abc import Iterator
from typing import ClassVar

from replay_contracts import wire
from replay_impl.ledger import Stream
from replay_impl.neutral import facts
from replay_impl.neutral.translation import Translation


class TideTranslation(Translation[wire.TideEvent]):
    api = "tides"
    time_field = "at"
    statuses: ClassVar[dict[str, facts.Status]] = {"measuring": "running"}

    @classmethod
    def name_of(cls, stream: Stream) -> str:
        return stream.key.id

    def translate(self, event: wire.TideEvent, place: facts.Place) -> Iterator[facts.Fact]:
        key = str(place.sequence)
        yield facts.StepBegan(key, f"{event['metres']} m")
        yield facts.StepEnded(key, output=event.get("remark"))
