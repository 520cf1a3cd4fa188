"""Runs the requirements against a deployment, and cleans up after them."""

import asyncio
import time
from collections import Counter
from collections.abc import Callable

from replay_conformance import presence
from replay_conformance._catalogue import Catalogue
from replay_conformance._checking import CHANGING as CHANGING
from replay_conformance._checking import check, check_their_data, check_twice
from replay_conformance._contracts import using
from replay_conformance.apis.shared import unexpected_server_errors
from replay_conformance.cleanup import CLEANUP_SECONDS as CLEANUP_SECONDS
from replay_conformance.cleanup import clean_up
from replay_conformance.config import CannotTest, Config
from replay_conformance.exchange import Exchange
from replay_conformance.findings import Finding, Findings
from replay_conformance.probe import SHAPE_ERRORS as SHAPE_ERRORS
from replay_conformance.probe import Probe, Subject
from replay_conformance.requirements import Api, Requirement
from replay_conformance.results import ApiReport, Outcome, Redactor, Report, Result, Violation
from replay_conformance.transport import Transport
from replay_conformance.verdicts import Mismatch
from replay_conformance.waivers import Waivers

MAX_UNANSWERED = 3


def selected(config: Config) -> list[Requirement]:
    return Catalogue(config).selected()


class Runner:
    def __init__(
        self,
        config: Config,
        on_result: Callable[[Result], None] = lambda _: None,
        transport: Transport | None = None,
    ) -> None:
        self._config = config
        self._catalogue = Catalogue(config)
        self._on_result = on_result
        self._transport = transport or Transport(config)
        self._redact = Redactor(config, self._transport.issued_tokens)
        self._waivers = Waivers(config)
        self._causes: dict[str, str] = {}
        self.report = Report(
            self._redact(config.url), config.profile, config.seed, fail_on_skip=config.fail_on_skip
        )

    async def run(self) -> Report:
        with using(self._config.held):
            return await self._run()

    async def _run(self) -> Report:
        config, started = self._config, time.monotonic()
        requirements = self._catalogue.selected()
        in_profile = list(filter(self._catalogue.in_profile, self._catalogue.requirements.values()))
        chosen_apis = {each.api for each in requirements}
        self.report.totals = Counter(each.api for each in in_profile)
        self.report.musts = sum(each.level == "MUST" and each.api in chosen_apis for each in in_profile)
        self.report.apis = {name: ApiReport(name, "not selected") for name in self.report.totals}
        for requirement in requirements:
            self.report.apis[requirement.api].state = "not tested"
        probes = [
            Probe(api.name, config, self._transport)
            for api in self.report.apis.values()
            if api.state == "not tested"
        ]
        async with self._transport:
            try:
                await self._run_all(probes, requirements)
            finally:
                self.report.notes += await clean_up(config, probes)
        for probe in probes:
            await self._judge_health(probe, requirements)
        self._finish(requirements, probes)
        self.report.requests, self.report.seconds = self._transport.requests, time.monotonic() - started
        return self.report

    async def _run_all(self, probes: list[Probe], requirements: list[Requirement]) -> None:
        try:
            async with asyncio.timeout(self._config.time_limit):
                await self._transport.renew_token()
                for probe in probes:
                    own = [each for each in requirements if each.api == probe.api]
                    await self._run_api(self._catalogue.apis[probe.api], probe, own)
                    if self._config.fail_fast and self.report.counts["failed"]:
                        return
        except TimeoutError:
            self._obstacle(f"The time limit of {self._config.time_limit:g} s ran out.")
        except CannotTest as obstacle:
            self._obstacle(str(obstacle))

    async def _run_api(self, api: Api, probe: Probe, requirements: list[Requirement]) -> None:
        try:
            found, subject = await presence.meet(api, probe)
        except CannotTest as obstacle:
            if not self._config.of(api.name).url and not self.report.results:
                raise  # The other APIs are at the same address.
            return self._obstacle(str(obstacle))
        except Mismatch as mismatch:
            self.report.apis[api.name] = ApiReport(api.name, "broken", self._redact(mismatch.seen))
            probe.findings.add(mismatch, probe.last)
            return self._add(
                self._result(self._catalogue.requirements[f"{api.code}-CONTRACT"], probe.findings)
            )
        found.why, found.ids = self._redact(found.why), [api.name_in(subject.ids)] if subject.ids else []
        found.lacks_fixtures = bool(api.fixtures) and not subject.recorded
        self.report.apis[api.name] = found
        # NO-5XX is judged last, after cleaning up.
        requirements = [each for each in requirements if each.id != f"{api.code}-NO-5XX"]
        if found.state in ("absent", "broken"):
            for requirement in requirements:
                self._add(Result(requirement, "skipped", 0, {"needs": subject.lacking}))
            return None
        return await self._check_all(api, probe, subject, requirements)

    async def _check_all(
        self, api: Api, probe: Probe, subject: Subject, requirements: list[Requirement]
    ) -> None:
        contract = next((each for each in requirements if each.id == f"{api.code}-CONTRACT"), None)
        on_theirs = await check_their_data(api, probe, subject, requirements)
        silences = 0
        for requirement in requirements:
            if contract and probe.violations and self._config.stops_at_first_violation:
                requirement = contract  # It is bound to fail, so it need not wait for its turn.
            started = time.monotonic()
            findings = await check_twice(requirement, probe, subject)
            findings.take_faults_of(on_theirs.get(requirement.id, Findings()))
            if findings.misshapen and contract and requirement is not contract:
                findings.found, findings.blocked_by = {}, contract.id
            if findings.unanswered and silences:
                findings.found, findings.blocked_by = {}, self.report.results[-silences].requirement.id
            result = self._result(requirement, findings)
            result.seconds = time.monotonic() - started
            self._add(result)
            if result.violations or result.outcome == "blocked":
                probe.failed.add(requirement.id)
            silences = silences + 1 if findings.unanswered else 0
            if silences == MAX_UNANSWERED:
                return self._obstacle(f"The {api.name} API stopped answering.")
            if self._config.fail_fast and self.report.counts["failed"]:
                break
        return None

    def _keep_new_causes(self, requirement: Requirement, findings: Findings) -> None:
        """One cause fails one requirement, and blocks the others that meet it."""
        for key, finding in list(findings.found.items()):
            first = self._causes.get(finding.cause, requirement.id)
            if first != requirement.id and not requirement.id.endswith(("-CONTRACT", "-NO-5XX")):
                del findings.found[key]
                findings.blocked_by = first
            elif requirement.level == "MUST":
                self._causes[finding.cause] = first

    def _result(self, requirement: Requirement, findings: Findings) -> Result:
        if findings.error:
            error, last = findings.error
            return Result(requirement, "error", 0, {"error": error, **self._curl(last)})
        self._keep_new_causes(requirement, findings)
        if findings.blocked_by and not findings.found:
            return Result(requirement, "blocked", 0, {"needs": f"{findings.blocked_by} to pass"})
        violations = [self._violation(requirement, finding) for finding in findings.found.values()]
        unchecked = self._redact("; ".join(findings.gaps))
        self.report.notes += self._waivers.apply(requirement.id, violations)
        unused = {} if unchecked else self._waivers.unused(requirement.id, violations)
        self.report.notes += [f"{name} is no longer seen ({reason})." for name, reason in unused.items()]
        for violation in violations:
            violation.waiver = self._redact(violation.waiver)
        violations.sort(key=lambda violation: bool(violation.waiver))
        outcome: Outcome
        if violations and violations[0].waiver:
            outcome, details = "waived", violations[0].details | {"waiver": violations[0].waiver}
        elif violations:
            outcome, details = "failed" if requirement.level == "MUST" else "warned", violations[0].details
        elif unchecked:
            outcome, details = "skipped" if findings.nothing_checked else "partial", {"needs": unchecked}
        else:
            outcome = "passed"
            details = {"waiver": f"no longer needed ({', '.join(unused.values())})"} if unused else {}
        return Result(requirement, outcome, 0, details, violations, unchecked)

    def _violation(self, requirement: Requirement, finding: Finding) -> Violation:
        mismatch = finding.mismatch
        what = f"{mismatch.what} ({finding.case})" if finding.case else mismatch.what
        details = {"what": what, "expected": mismatch.expected, "seen": mismatch.seen}
        details |= self._curl(finding.exchange)
        redacted = {name: self._redact(text) for name, text in details.items()}
        return Violation(f"{requirement.id}:{finding.key}", redacted)

    def _curl(self, exchange: Exchange | None) -> dict[str, str]:
        return {"curl": exchange.curl(self._redact.variables)} if exchange else {}

    async def _judge_health(self, probe: Probe, requirements: list[Requirement]) -> None:
        """A 5xx fails the run whichever requirements were selected, and however the run ended."""
        requirement = self._catalogue.requirements[f"{self._catalogue.apis[probe.api].code}-NO-5XX"]
        state = self.report.apis[probe.api].state if requirement in requirements else "not selected"
        if unexpected_server_errors(probe) or state in ("checked", "no data"):
            self._add(self._result(requirement, await check(requirement, probe, probe.subject)))
        elif state == "absent":
            self._add(Result(requirement, "skipped", 0, {"needs": presence.ABSENT}))

    def _add(self, result: Result) -> None:
        result.details = {name: self._redact(text) for name, text in result.details.items()}
        if result.incomplete:
            result.excuse = self._redact(self._waivers.excuse(result))
        self.report.results.append(result)
        self._on_result(result)

    def _obstacle(self, text: str) -> None:
        self.report.obstacles.append(self._redact(text))

    def _finish(self, requirements: list[Requirement], probes: list[Probe]) -> None:
        report = self.report
        checked = set()
        for probe in probes:
            found, results = report.apis[probe.api], report.results_of(probe.api)
            read = [*probe.data.fixtures.values(), *(probe.data.listed or ())]
            ids = [*found.ids, *(Api.name_in(subject.ids) for subject in read if subject.ids)]
            found.ids = [self._redact(name) for name in dict.fromkeys(ids)]
            report.notes += map(self._redact, probe.notes)
            made = [result.outcome != "skipped" for result in results]
            if any(made) and (found.state == "checked" or all(made)):
                checked.add(probe.api)
        unchecked = sorted(set(self._config.apis) - checked)
        if report.exit_code != 2 and not report.counts["failed"] and (unchecked or not checked):
            states = {name: report.apis[name].state for name in unchecked if name in report.apis}
            named = ", ".join(
                f"{name} ({state})".removesuffix(" (checked)") for name, state in states.items()
            )
            self._obstacle(f"Nothing was checked of {named or 'any API'}.")
        reached = {result.requirement.id for result in report.results}
        report.results += [
            Result(requirement, "skipped", 0, {"needs": "the suite to get this far"})
            for requirement in requirements
            if requirement.id not in reached
        ]
        if self._config.seed_command and not self._config.allow_writes:
            report.notes.append("`seed_command` was not run, since that needs --allow-writes.")
        report.notes = list(dict.fromkeys(report.notes))
