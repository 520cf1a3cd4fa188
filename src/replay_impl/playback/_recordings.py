"""Reads recordings from the bytes of an export, and checks their chains."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from pathlib import Path

from replay_impl import apis
from replay_impl.base.problems import SetupError
from replay_impl.ledger import Record, StreamKey, archive
from replay_impl.neutral import facts
from replay_impl.neutral.log import facts_of
from replay_impl.neutral.outline import Outline
from replay_impl.neutral.rows import Row
from replay_impl.neutral.translation import Translation
from replay_impl.recording._companions import SCORES
from replay_impl.recording.files import EventFile, FileProblem
from replay_impl.recording.files.decoding import CHUNK_BYTES

# The server that wrote an export had its own limit, which a play does not know.
MAX_EVENT_BYTES = 64 * 1024 * 1024


@dataclass(frozen=True)
class PlayedRecording:
    key: StreamKey
    records: list[Record]
    facts: list[facts.PlacedFact]
    rows: list[Row]

    @property
    def name(self) -> str:
        return f"{self.key.api}/{self.key.id}"

    @property
    def started(self) -> int:
        return self.rows[0].true_start if self.rows else self.records[0].recorded_at

    @property
    def conversation(self) -> str | None:
        named = [fact.conversation for _, fact in self.facts if isinstance(fact, facts.Context)]
        return next(filter(None, reversed(named)), None)


def read_file(file: Path) -> list[PlayedRecording]:
    try:
        with file.open("rb") as source:
            return read_export(iter(partial(source.read, CHUNK_BYTES), b""), str(file))
    except OSError as error:
        raise SetupError(f"{file}: {error.strerror}") from None


def read_export(chunks: Iterator[bytes], label: str) -> list[PlayedRecording]:
    recordings = []
    records: list[Record] = []
    try:
        for part in archive.read(_lines_of_export(chunks)):
            if isinstance(part, Record):
                records.append(part)
            elif isinstance(part, archive.Verdict):
                key, fault = part.header.key, part.fault
                if fault:
                    raise FileProblem(f"{key} is damaged at event {fault.sequence}: {fault.reason}")
                if key.api != SCORES:
                    recordings.append(_translated(key, records))
                records = []
    except (FileProblem, archive.BadArchive) as problem:
        raise SetupError(f"{label}: {problem}") from None
    if not recordings:
        raise SetupError(f"{label}: it holds no recording")
    return recordings


def in_order(recordings: Iterable[PlayedRecording]) -> list[PlayedRecording]:
    """Each once, by its start. Of two exports of one recording, the longer counts."""
    by_length = sorted(recordings, key=lambda recording: len(recording.records))
    distinct = {recording.key: recording for recording in by_length}
    return sorted(distinct.values(), key=lambda recording: (recording.started, recording.name))


def _lines_of_export(chunks: Iterator[bytes]) -> Iterator[tuple[int, bytes]]:
    for number, line in enumerate(EventFile(chunks, MAX_EVENT_BYTES)):
        if number == 0 and not line[1].startswith(archive.OPENING):
            raise FileProblem("it is not an export; `replay import` it, and `replay export` writes one")
        yield line


def _translated(key: StreamKey, records: list[Record]) -> PlayedRecording:
    translation = _translation_of(key.api)
    if translation is None:
        return PlayedRecording(key, records, [], [])
    told, outline = facts_of(translation(), records, tolerant=True), Outline()
    outline.follow(told, horizon=len(told))
    return PlayedRecording(key, records, told, outline.rows)


@cache
def _translation_of(api: str) -> type[Translation] | None:
    """The registry would import every API with its server, which takes several times as long as a play."""
    name = f"{apis.__name__}.{api}.to_neutral"
    try:
        module = import_module(name) if api in apis.NAMES else None
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        return None
    for member in vars(module).values() if module else ():
        if isinstance(member, type) and issubclass(member, Translation) and vars(member).get("api") == api:
            return member
    return None
