"""Progress and the summary, on a terminal."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

from replay_conformance._advice import next_action
from replay_conformance.results import OUTCOMES, Report, Result

STYLES = {
    "passed": "green",
    "partial": "yellow",
    "failed": "bold red",
    "warned": "yellow",
    "waived": "cyan",
    "blocked": "dim",
    "skipped": "dim",
    "error": "magenta",
}


_UNCHECKED = ("blocked", "partial", "skipped")
# More groups of unchecked requirements than this would bury the verdict.
_MAX_GROUPS = 3


def _console() -> Console:
    return Console(markup=False, highlight=False, emoji=False, soft_wrap=True)


@contextmanager
def progress(total: int, verbose: bool) -> Iterator[Callable[[Result], None]]:
    """Prints each result that needs attention as it comes."""
    console = _console()
    columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("starting", total=total)

        def show(result: Result) -> None:
            requirement = result.requirement
            bar.update(task, advance=1, description=requirement.api)
            if verbose or (result.details and result.outcome not in _UNCHECKED):
                label = (f"{result.outcome.upper():7} ", STYLES[result.outcome])
                console.print(
                    Text.assemble(
                        label, (requirement.id, "bold"), f" ({requirement.level}) {requirement.sentence}"
                    )
                )
                for line in result.lines():
                    console.print(f"        {line}")

        yield show


def _counts(results: list[Result]) -> Text:
    found = Counter(result.outcome for result in results)
    return Text(", ").join(
        Text(f"{found[outcome]} {outcome}", STYLES[outcome]) for outcome in OUTCOMES if found[outcome]
    )


def _print_unchecked(console: Console, report: Report) -> None:
    """Under --fail-on-skip they are the failures, so each is named as a waiver would name it."""
    groups: dict[tuple[str, str], list[str]] = {}
    for result in report.results:
        if result.outcome in _UNCHECKED and result.is_open:
            name = result.unchecked_id if report.fail_on_skip else result.requirement.id
            groups.setdefault((result.outcome, result.details["needs"]), []).append(name)
    is_folded = len(groups) > _MAX_GROUPS and not report.fail_on_skip
    for (outcome, need), ids in sorted(groups.items(), key=lambda item: item[0][0]):
        if outcome == "blocked" or not is_folded:
            listed = ", ".join(ids) if len(ids) <= 12 else f"{len(ids)} requirements from {ids[0]} on"
            label = (f"{outcome.upper()} ", STYLES[outcome])
            console.print(Text.assemble(label, f"{listed}\n        needs {need}"))
    if is_folded:
        console.print(
            "--verbose and the reports say what each skipped or partial requirement needs.", style="dim"
        )


def print_summary(report: Report) -> None:
    console = _console()
    _print_unchecked(console, report)
    console.print()
    for name, api in report.apis.items():
        if results := report.results_of(name):
            state = "" if api.state == "checked" else f" ({api.state})"
            state += f" {api.why}" if api.state in ("absent", "broken") else ""
            console.print(Text.assemble(f"{name:11} ", _counts(results), state))
    for line in (*report.notes, *report.obstacles):
        console.print(line, style="yellow")
    run = f"profile {report.profile}, {report.requests} requests, {report.seconds:.1f} s"
    console.print(f"Scope: {report.scope} ({run})")
    style = {"conforms": "bold green", "does not conform": "bold red"}.get(report.verdict, "bold yellow")
    console.print(f"\n{report.url} {report.headline}.", style=style)
    if action := next_action(report):
        console.print(f"Next: {action}")
