"""The report as JSON, as JUnit XML, and as one HTML file that loads nothing."""

import json
from dataclasses import asdict
from html import escape
from importlib.resources import files
from string import Template
from xml.etree import ElementTree

from replay_conformance._advice import next_action
from replay_conformance.results import OUTCOMES, Report, Result, count_outcomes

JUNIT_TAGS = {
    "failed": "failure",
    "error": "error",
    "skipped": "skipped",
    "partial": "skipped",
    "blocked": "skipped",
    "waived": "skipped",
    "warned": "system-out",
}


def as_json(report: Report) -> str:
    results = [
        {
            **{
                name: getattr(result.requirement, name)
                for name in ("id", "api", "level", "profile", "sentence", "source")
            },
            "outcome": result.outcome,
            "seconds": round(result.seconds, 3),
            **result.details,
            **({"needs": result.unchecked} if result.unchecked else {}),
            **(
                {"unchecked": {"id": result.unchecked_id, "waiver": result.excuse or None}}
                if result.incomplete
                else {}
            ),
            "violations": [
                {"id": each.id, **each.details, "waiver": each.waiver or None} for each in result.violations
            ],
        }
        for result in report.results
    ]
    names = ("url", "profile", "seed", "date", "version", "verdict", "scope", "exit_code", "counts")
    run = {name: getattr(report, name) for name in (*names, "obstacles", "notes")}
    run |= {"musts": report.musts, "unchecked_musts": report.unchecked_musts, "next": next_action(report)}
    apis = [
        asdict(api) | {"requirements": report.totals[name], "counts": count_outcomes(report.results_of(name))}
        for name, api in report.apis.items()
    ]
    return json.dumps({**run, "apis": apis, "results": results}, indent=2)


def as_junit(report: Report) -> str:
    """What kept the suite from testing is an error of its own, so that a CI system cannot show green."""
    title = f"replay-conformance: {report.verdict} ({report.scope})" if report.scope else "replay-conformance"
    root = ElementTree.Element("testsuites", name=title, time=f"{report.seconds:.3f}")
    suites: dict[str, ElementTree.Element] = {}

    def add(suite: str, name: str, seconds: float, tag: str | None, lines: list[str]) -> None:
        if suite not in suites:
            suites[suite] = ElementTree.SubElement(root, "testsuite", name=suite)
        case = ElementTree.SubElement(
            suites[suite], "testcase", classname=suite, name=name, time=f"{seconds:.3f}"
        )
        if tag:
            ElementTree.SubElement(
                case, tag, {} if tag == "system-out" else {"message": lines[0]}
            ).text = "\n".join(lines)

    for result in report.results:
        requirement = result.requirement
        tag, lines = JUNIT_TAGS.get(result.outcome), result.lines()
        if report.fail_on_skip and result.is_open:
            tag = "failure"
        if result.outcome == "partial":
            lines[0] = f"partly checked; {lines[0]}"
        elif result.violations:
            lines.insert(0, "{what}: expected {expected}, seen {seen}".format_map(result.details))
        add(requirement.api, f"{requirement.id}: {requirement.sentence}", result.seconds, tag, lines)
    for obstacle in report.obstacles:
        add("suite", "could not test", 0, "error", [obstacle])
    facts = {"verdict": report.verdict, "scope": report.scope, "version": report.version}
    for suite_name, suite in suites.items():
        suite.set("timestamp", report.date)
        state = {"state": report.apis[suite_name].state} if suite_name in report.apis else {}
        properties = ElementTree.Element("properties")
        for name, value in (facts | state).items():
            ElementTree.SubElement(properties, "property", name=name, value=value)
        suite.insert(0, properties)
    for element in (root, *suites.values()):
        for name, tag in (
            ("tests", "testcase"),
            ("failures", "failure"),
            ("errors", "error"),
            ("skipped", "skipped"),
        ):
            element.set(name, str(len(element.findall(f".//{tag}"))))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True)


def _definitions(lines: list[str]) -> str:
    pairs = (line.partition(": ") for line in lines)
    return "".join(f"<dt>{escape(name)}</dt><dd>{escape(text)}</dd>" for name, _, text in pairs)


def _row(result: Result) -> str:
    requirement = result.requirement
    pieces = escape(requirement.sentence).split("`")
    sentence = "".join(
        f"<code>{piece}</code>" if number % 2 else piece for number, piece in enumerate(pieces)
    )
    return (
        f'<tr id="{requirement.id}"><td><span class="{result.outcome}">{result.outcome}</span></td>'
        f"<th>{requirement.id}</th><td>{requirement.level}</td>"
        f"<td>{sentence} <small>{escape(requirement.source)}</small>"
        f"<dl>{_definitions(result.lines())}</dl></td></tr>"
    )


def _table(results: list[Result]) -> str:
    return f'<table class="results">{"".join(map(_row, results))}</table>'


def _overview(report: Report) -> str:
    headings = "".join(f"<th>{name}</th>" for name in ("API", "state", "scope", *OUTCOMES))
    rows = []
    for name, api in report.apis.items():
        counts = count_outcomes(report.results_of(name))
        cells = "".join(
            f'<td><span class="{outcome}">{number}</span></td>' if number else "<td></td>"
            for outcome, number in counts.items()
        )
        link = f'<a href="#{name}">{name}</a>' if report.results_of(name) else name
        rows.append(f"<tr><th>{link}</th><td>{api.state}</td><td>{report.coverage(name)}</td>{cells}</tr>")
    return f'<table id="overview"><tr>{headings}</tr>{"".join(rows)}</table>'


def _section(report: Report, name: str) -> str:
    api, results = report.apis.get(name), report.results_of(name)
    order = ("failed", "error", "warned", "waived", "blocked", "partial", "passed")
    shown = [result for outcome in order for result in results if result.outcome == outcome]
    skipped = [result for result in results if result.outcome == "skipped"]
    parts = [f'<h2 id="{name}">{name}</h2>']
    if api and api.why:
        parts.append(f"<p>{api.state.capitalize()}. {escape(api.why)}</p>")
    if api and api.ids:
        ids = ", ".join(f"<code>{escape(each)}</code>" for each in api.ids[:10])
        more = f", and {len(api.ids) - 10} more" if len(api.ids) > 10 else ""
        parts.append(f"<p>Recordings read: {ids}{more}</p>")
    parts.append(_table(shown))
    if skipped:
        parts.append(f"<details><summary>{len(skipped)} skipped</summary>{_table(skipped)}</details>")
    return "".join(parts)


def as_html(report: Report) -> str:
    names = dict.fromkeys(result.requirement.api for result in report.results)
    tone = ("passed", "failed", "error")[report.exit_code]
    if tone == "passed" and report.verdict != "conforms":
        tone = "partial"
    return Template((files(__package__) / "report.html").read_text(encoding="utf-8")).substitute(
        url=escape(report.url),
        verdict=report.verdict,
        tone=tone,
        numbers=report.headline.partition(": ")[2].replace("of", "Of", 1),
        action=escape(next_action(report)),
        scope=escape(report.scope),
        overview=_overview(report),
        run=f"{report.date}, replay-conformance {report.version}, profile {report.profile}, "
        f"seed {report.seed}, {report.requests} requests in {report.seconds:.1f} s.",
        notes="".join(f"<li>{escape(line)}</li>" for line in (*report.obstacles, *report.notes)),
        sections="\n".join(_section(report, name) for name in names),
    )
