"""Requirements: each has a stable id, a level, one sentence, the section it comes from, and one check."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import wraps

from replay_conformance.exchange import Exchange
from replay_conformance.findings import Findings
from replay_conformance.probe import Probe, Subject
from replay_conformance.recordings import Ids as Ids
from replay_conformance.recordings import Recordings
from replay_conformance.verdicts import Lacks

Check = Callable[[Probe], Awaitable[None]]
OUR_READING = "our reading or extension"


@dataclass(frozen=True)
class Requirement:
    id: str
    api: str
    level: str
    profile: str
    sentence: str
    check: Check
    source: str = OUR_READING
    """The section of the API's published description that states it."""


@dataclass
class Api(Recordings):
    """One API's requirements.

    An API with no recordings of its own gives only its name, which is that of its contract, and its code.
    """

    requirements: list[Requirement] = field(default_factory=list)
    knock: Callable[[Probe], Awaitable[Exchange]] | None = field(default=None, kw_only=True)
    """For an API with no recordings, a request that shows whether its address and credential work."""
    on_request: bool = field(default=False, kw_only=True)
    """Under `core`, it is checked only if it is named."""

    def must(
        self, name: str, sentence: str, profile: str = "core", level: str = "MUST", source: str = OUR_READING
    ) -> Callable[[Check], Check]:
        def register(check: Check) -> Check:
            self.requirements.append(
                Requirement(f"{self.code}-{name}", self.name, level, profile, sentence, check, source)
            )
            return check

        return register

    def should(self, name: str, sentence: str, source: str = OUR_READING) -> Callable[[Check], Check]:
        return self.must(name, sentence, level="SHOULD", source=source)

    def full(self, name: str, sentence: str, source: str = OUR_READING) -> Callable[[Check], Check]:
        return self.must(name, sentence, profile="full", source=source)

    def core(self, name: str, source: str, sentence: str) -> Callable[[Check], Check]:
        return self.must(name, sentence, source=source)

    def on_each(self, check: Check) -> Check:
        """Make the check on every sample. A part is unchecked only if no sample let it be checked."""

        @wraps(check)
        async def on_samples(probe: Probe) -> None:
            results = [await self._on_one(probe, check, subject) for subject in await self.samples(probe)]
            checked = [findings for findings in results if findings.found or not findings.nothing_checked]
            if not checked:
                raise Lacks(results[0].gaps[0])
            for need in checked[0].gaps:
                if all(need in findings.gaps for findings in checked):
                    probe.findings.gap(need)

        return on_samples

    async def _on_one(self, probe: Probe, check: Check, subject: Subject) -> Findings:
        overall, own = probe.findings, Findings()
        may_grow = not (subject.finished or subject.recorded)
        before = await probe.recall(self.read, **subject.ids) if may_grow else None
        probe.findings, probe.subject = own, subject
        try:
            with probe.noting():
                await check(probe)
            if before and own.found and (await probe.call(self.read, **subject.ids)).body != before.body:
                own = Findings(gaps=["a recording that does not change while it is read"], parts_lacking=1)
        finally:
            probe.findings = overall
            overall.found = own.found | overall.found
        return own
