"""The report as JSON, as JUnit XML, and as one HTML file that loads nothing."""

import json
from html import escape
from importlib.resources import files
from string import Template
from xml.etree import ElementTree

from replay_conformance.results import Report, Result

JUNIT_TAGS = {
    "failed": "failure",
    "error": "error",
    "skipped": "skipped",
    "waived": "skipped",
    "warned": "system-out",
}


def as_json(report: Report) -> str:
    results = [
        {
            **{
                name: getattr(result.requirement, name)
                for name in ("id", "api", "level", "profile", "sentence")
            },
            "outcome": result.outcome,
            "seconds": round(result.seconds, 3),
            **result.details,
        }
        for result in report.results
    ]
    run = {
        name: getattr(report, name) for name in ("url", "profile", "seed", "verdict", "exit_code", "counts")
    }
    return json.dumps(
        {**run, "obstacles": report.obstacles, "notes": report.notes, "results": results}, indent=2
    )


def as_junit(report: Report) -> str:
    """What kept the suite from testing is an error of its own, so that a CI system cannot show green."""
    root = ElementTree.Element("testsuites", name="replay-conformance", time=f"{report.seconds:.3f}")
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
        add(
            requirement.api,
            f"{requirement.id}: {requirement.sentence}",
            result.seconds,
            JUNIT_TAGS.get(result.outcome),
            result.lines(),
        )
    for obstacle in report.obstacles:
        add("suite", "could not test", 0, "error", [obstacle])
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


def _row(result: Result) -> str:
    requirement = result.requirement
    details = "".join(f"<dt>{name}</dt><dd>{escape(text)}</dd>" for name, text in result.details.items())
    pieces = escape(requirement.sentence).split("`")
    sentence = "".join(
        f"<code>{piece}</code>" if number % 2 else piece for number, piece in enumerate(pieces)
    )
    return (
        f'<tr id="{requirement.id}"><td><span class="{result.outcome}">{result.outcome}</span></td>'
        f"<th>{requirement.id}</th><td>{requirement.level}</td><td>{sentence}<dl>{details}</dl></td></tr>"
    )


def as_html(report: Report) -> str:
    sections = []
    for api in dict.fromkeys(result.requirement.api for result in report.results):
        own = [result for result in report.results if result.requirement.api == api]
        own.sort(key=lambda result: result.outcome not in ("failed", "error"))
        sections.append(f"<h2>{api}</h2><table>{''.join(map(_row, own))}</table>")
    return Template((files(__package__) / "report.html").read_text(encoding="utf-8")).substitute(
        url=escape(report.url),
        verdict=report.verdict,
        tone=("passed", "failed", "error")[report.exit_code],
        run=f"Profile {report.profile}, seed {report.seed}, "
        f"{report.requests} requests in {report.seconds:.1f} s.",
        counts=" ".join(f'<span class="{name}">{n} {name}</span>' for name, n in report.counts.items() if n),
        notes="".join(f"<li>{escape(line)}</li>" for line in (*report.obstacles, *report.notes)),
        sections="\n".join(sections),
    )
