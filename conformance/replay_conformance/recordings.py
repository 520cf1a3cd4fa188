"""Gets the recordings that checks read: it finds loaded fixtures, records its own, or takes listed ones."""

import json
import re
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote, urlsplit

from replay_conformance import seed_command
from replay_conformance.config import CannotTest
from replay_conformance.exchange import Exchange
from replay_conformance.fixtures import EventsFor, Fixture
from replay_conformance.probe import SHAPE_ERRORS, Probe, Subject, operation
from replay_conformance.verdicts import Lacks, Mismatch, needs

Ids = dict[str, Any]
Suits = Callable[[Subject], Awaitable[Any]]
BATCH_EVENTS = 500
_BATCH_BYTES = 900_000  # Many proxies take a body of 1 MiB at most.
MAX_SAMPLES = 4
# Longer recordings are read only by the checks of length.
MAX_SAMPLE_SIZE = 300


def _no_ids(probe: Probe, name: str) -> Ids:
    return {}


def _no_events(name: str) -> list[Any]:
    return []


async def _nothing_to_discover(probe: Probe) -> Ids | None:
    return None


def alike(one: Exchange, other: Exchange) -> bool:
    """Whether two answers differ only in what they echo of the request, and in numbers."""

    def form(exchange: Exchange) -> tuple[int, str, str]:
        text, url = exchange.body.decode(errors="replace"), urlsplit(exchange.url)
        for echo in (f"{url.path}?{url.query}", url.path, unquote(url.path)):
            text = text.replace(echo, "")
        return exchange.status, exchange.media_type, re.sub(r"[\w-]*\d[\w-]*", "", text)

    return form(one) == form(other)


def _renamed(events: list[Any], old: str, new: str) -> list[Any]:
    """As a server holds them that chose its own id. What was only derived from the old id stays."""
    return events if old == new else json.loads(json.dumps(events).replace(json.dumps(old), json.dumps(new)))


def _batches(events: list[Any]) -> Iterator[list[Any]]:
    batch: list[Any] = []
    size = 0
    for event in events:
        length = len(json.dumps(event))
        if batch and (len(batch) == BATCH_EVENTS or size + length > _BATCH_BYTES):
            yield batch
            batch, size = [], 0
        batch.append(event)
        size += length
    if batch:
        yield batch


def shortlist(found: list[Subject]) -> list[Subject]:
    """Of all that a list showed: a few finished ones, then the longest and an unfinished one."""
    found = sorted(found, key=lambda each: (each.size > MAX_SAMPLE_SIZE, -min(each.size, 20)))
    finished = [subject for subject in found if subject.finished]
    chosen = finished[:MAX_SAMPLES]
    chosen += sorted(finished[MAX_SAMPLES:], key=lambda subject: subject.size)[-1:]
    return chosen + [subject for subject in found if not subject.finished][:1]


@dataclass
class Recordings:
    name: str
    code: str
    read: str = ""
    """An operation that reads one recording."""
    record: str = ""
    ids_for: Callable[[Probe, str], Ids] = _no_ids
    """The parameters that name a recording with this id."""
    events_for: EventsFor = _no_events
    """A whole recording with this id."""
    discover: Callable[[Probe], Awaitable[Ids | None]] = _nothing_to_discover
    ends: bool = True
    """Whether a recording's last event closes it."""
    fixtures: list[Fixture] = field(default_factory=list, kw_only=True)
    survey: Callable[[Probe], Awaitable[list[Subject]]] | None = field(default=None, kw_only=True)
    """The deployment's own recordings that are worth reading, best first."""
    create: Callable[[Probe], Awaitable[Subject]] | None = field(default=None, kw_only=True)
    """Makes a recording through a published route, when there is no other."""
    fallbacks: Callable[[list[Any]], list[list[Any]]] | None = field(default=None, kw_only=True)
    """Simpler forms of a recording, to try when it is refused."""

    @staticmethod
    def name_in(ids: Ids) -> str:
        """The recording's own id, which comes after those of its place."""
        return str(list(ids.values())[-1])

    def recording(self, probe: Probe, name: str, events: list[Any], **fields: Any) -> Mapping[str, Any]:
        """The arguments of the recording operation."""
        return {**self.path_ids(self.record, probe, name), "body": {"events": events, **fields}}

    def path_ids(self, operation_id: str, probe: Probe, name: str) -> Ids:
        """The path parameters by which an operation names the recording with this id."""
        ids = self.ids_for(probe, name)
        return {key: ids.get(key, name) for key in re.findall(r"\{(\w+)\}", operation(operation_id).path)}

    async def glance(self, probe: Probe, name: str) -> Exchange:
        """The cheapest answer about one recording."""
        has_limit = any(parameter["name"] == "limit" for parameter in operation(self.read).parameters)
        return await probe.call(self.read, limit=1 if has_limit else None, **self.ids_for(probe, name))

    async def seed(self, probe: Probe, events_for: EventsFor | None = None) -> Subject:
        """A new recording of the suite's own."""
        events_for = events_for or self.events_for
        needs(probe.config.allow_writes, "--allow-writes")
        name = probe.unused_id()
        events = events_for(name)
        if self.read and not probe.data.refusal:
            await self.glance(probe, name)  # A cache may keep this 404.
        if probe.config.seed_command:
            given = await seed_command.run(probe.config, "create", self.name, name, events)
            probe.data.writes += 1
            probe.recalled.clear()
            return self._subject(probe, probe.own(self.name, given), events, name)
        probe.own(self.name, name)
        try:
            await self.append(probe, name, events)
        except Lacks as refusal:
            if probe.data.refusal or not self.fallbacks:
                raise
            return await self._seed_simpler(probe, events_for, refusal)
        return Subject(self.ids_for(probe, name), events)

    def _subject(self, probe: Probe, name: str, events: list[Any], loaded_as: str) -> Subject:
        return Subject(self.ids_for(probe, name), _renamed(events, loaded_as, name), loaded_as=loaded_as)

    def later_events(self, begun: Subject, count: int) -> list[Any]:
        """The rest of a recording that was seeded with the first `count` of its usual events."""
        name = self.name_in(begun.ids)
        made_for = begun.loaded_as or name
        return _renamed(self.events_for(made_for)[count:], made_for, name)

    async def _seed_simpler(self, probe: Probe, events_for: EventsFor, refusal: Lacks) -> Subject:
        assert self.fallbacks
        for number in range(len(self.fallbacks(events_for("")))):
            name = probe.own(self.name, probe.unused_id())
            events = self.fallbacks(events_for(name))[number]
            with suppress(Lacks):
                await self.append(probe, name, events)
                probe.note(f"{self.name}: recorded fewer event types, after {refusal}")
                return Subject(self.ids_for(probe, name), events)
        raise refusal

    async def append(self, probe: Probe, name: str, events: list[Any]) -> None:
        if probe.config.seed_command:
            needs(seed_command.can_append(probe.config), "a `seed_command` with `{action}`, to append")
            await seed_command.run(probe.config, "append", self.name, name, events)
            probe.recalled.clear()
            return
        if probe.data.refusal:
            raise Lacks(probe.data.refusal)
        for batch in _batches(events):
            answer = await probe.call(self.record, **self.recording(probe, name, batch))
            # Changed contracts may well refuse the fixtures.
            if answer.ok or (probe.config.full and answer.status < 500 and not probe.config.contracts):
                answer.expect()
                continue
            refusal = f"POST {operation(self.record).path} answered {answer.summary}"
            if answer.status not in (400, 409, 413, 422):  # It is the route, not these events.
                refusal = probe.data.refusal = f"fixtures or a `seed_command`, since {refusal}"
            raise Lacks(refusal)

    async def known(self, probe: Probe, events_for: EventsFor | None = None) -> list[Any]:
        """For the rest of this check, read a recording whose events the suite knows, and return them."""
        if events_for or not (probe.subject.recorded or self.fixtures):
            probe.subject = await self.seed(probe, events_for)
        elif not probe.subject.recorded:
            probe.subject = await self.fixture(probe, "main")
        return probe.subject.recorded or []

    async def fixture(self, probe: Probe, name: str) -> Subject:
        """The copy that was loaded from the files; else a new one, which is recorded once."""
        key = f"{self.name}/{name}"
        if key not in probe.data.fixtures:
            [fixture] = [each for each in self.fixtures if each.name == name]
            try:
                subject = await self._loaded(probe, fixture)
                if not subject:
                    needs(probe.config.allow_writes, f"the fixture {key}, or --allow-writes")
                    subject = await self.seed(probe, fixture.events_for)
                subject.finished = fixture.finished
            except Lacks as lack:
                subject = Subject({}, lacking=str(lack))
            probe.data.fixtures[key] = subject
        subject = probe.data.fixtures[key]
        needs(not subject.lacking, subject.lacking)
        return subject

    async def _loaded(self, probe: Probe, fixture: Fixture) -> Subject | None:
        name = probe.config.of(self.name).fixture_ids.get(fixture.name, fixture.id)
        answer, unknown = await self.glance(probe, name), probe.data.unknown
        if (answer.ok or answer.status == 409) and not (unknown and alike(answer, unknown)):
            return self._subject(probe, name, fixture.events_for(fixture.id), fixture.id)
        return None

    async def listed(self, probe: Probe) -> list[Subject]:
        if probe.data.listed is None:
            if self.survey:
                probe.data.listed = await self.survey(probe)
            else:
                ids = await self.discover(probe)
                probe.data.listed = [Subject(ids)] if ids else []
        return probe.data.listed

    async def samples(self, probe: Probe) -> list[Subject]:
        """What a general check reads: the subject, and the other fixtures or else other listed recordings."""
        found = [probe.subject] if probe.ids else []
        if probe.subject.alone:
            return found
        for fixture in self.fixtures:
            if fixture.sampled:
                with suppress(Lacks):
                    found.append(await self.fixture(probe, fixture.name))
        if len(found) == 1 and not probe.subject.recorded and not probe.config.of(self.name).id:
            found += [subject for subject in await self.listed(probe) if subject.size <= MAX_SAMPLE_SIZE]
        return list({self.name_in(subject.ids): subject for subject in found}.values())

    async def choose(self, probe: Probe, name: str, suits: Suits, need: str) -> Subject:
        """Turn to a special recording: the configured one, the fixture, or a listed one that suits."""
        given = getattr(probe.config.of(self.name), f"{name}_id", None)
        if given:
            probe.subject = Subject(self.ids_for(probe, given))
            return probe.subject
        try:
            probe.subject = await self.fixture(probe, name)
        except Lacks as lack:
            own = [] if probe.subject.lacking else [probe.subject]
            for subject in own + await self.listed(probe):
                probe.subject = subject
                if await suits(subject):
                    return subject
            raise Lacks(f"{need}, or {lack}") from None
        return probe.subject

    async def choose_unfinished(self, probe: Probe) -> Subject:
        async def is_unfinished(subject: Subject) -> bool:
            return not subject.finished

        need = f"a recording that goes on, as `unfinished_id` under [{self.name}]"
        return await self.choose(probe, "unfinished", is_unfinished, need)

    async def find_subject(self, probe: Probe) -> Subject:
        """The configured id; else a fixture; else a listed recording; else one made by a published route."""
        if given := probe.config.of(self.name).id:
            if (await self.glance(probe, given)).status == 404:
                raise CannotTest(f"The id {given!r} under [{self.name}] in --config is 404 to this token.")
            return Subject(self.ids_for(probe, given))
        # Before the suite's own recordings crowd the others out. With those it can do without a list.
        with suppress(Lacks, Mismatch, *SHAPE_ERRORS):
            await self.listed(probe)
        lacking = []
        for name in ("main", "other") if self.fixtures else ():
            try:
                return await self.fixture(probe, name)
            except Lacks as lack:
                lacking.append(str(lack))
        if not self.fixtures and self.record and probe.config.allow_writes:
            with suppress(Lacks):
                return await self.seed(probe)
        if lacking and probe.config.allow_writes:
            probe.note(f"{self.name}: nothing could be recorded. It needs {lacking[0]}")
        if listed := await self.listed(probe):
            return listed[0]
        if self.create and probe.config.allow_writes:
            with suppress(Lacks):
                return await self.create(probe)
        ways = f"`id` under [{self.name}] in --config, a list that shows one"
        raise Lacks(f"a recording to read: {ways}, or {lacking[0] if lacking else '--allow-writes'}")
