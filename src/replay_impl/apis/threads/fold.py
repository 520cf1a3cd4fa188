"""Folds events into a thread's listing and marks."""

from copy import deepcopy
from dataclasses import replace

from replay_contracts import wire
from replay_impl.apis.threads.listing import Attributes, Status, attributes_of, status_of
from replay_impl.apis.threads.marks import CLOSES, OPENS, RUN_STARTS, Marks, mark_name
from replay_impl.apis.threads.messages import time_of
from replay_impl.apis.threads.outline import Outline
from replay_impl.apis.threads.runs import RunEnd, ending_of, has_more, is_agents_start
from replay_impl.ledger import Current, Listing, Mark


class Fold:
    """If the events begin the thread, `scoped` says whether the agent knows it by a mapped id."""

    def __init__(self, current: Current, owner: str | None, *, scoped: bool) -> None:
        self._before = current.stream.listing if current.stream else _blank(owner, current.now, scoped=scoped)
        self.status: Status = status_of(self._before)
        self._attributes = deepcopy(attributes_of(self._before))
        self._now = current.now
        self._marks = Marks(current.marks, current.next_sequence - 1)
        self._outline = Outline(self._attributes, self._marks, current.now)

    def marks(self) -> list[Mark]:
        return self._marks.added()

    def listing(self) -> Listing:
        # A delta alone does not move the thread up its list, so that it touches no index.
        sort_time = self._now if self.marks() else self._before.sort_time
        listing = replace(self._before, status=self.status, sort_time=sort_time, attributes=self._attributes)
        if self.status == "running":
            return listing
        self._attributes.pop("lease", None)
        return replace(listing, label=None)

    def is_earlier_run(self, run_id: str | None) -> bool:
        """Whether the thread has had this run, and it can no longer end or fail."""
        if run_id is None or self._marks.get(mark_name("run", run_id)) is None:
            return False
        return run_id != self._attributes["run"] or self.status in ("failed", "canceled")

    def add(self, event: wire.ThreadEvent | None) -> None:
        """None stands for an event of an unknown type."""
        self._marks.sequence += 1
        if event is None:
            return
        if self._marks.sequence == 1:
            self._note_start(time_of(event))
        match event["type"]:
            case "RUN_STARTED":
                self._start_run(event)
            case "RUN_FINISHED" | "RUN_ERROR":
                self._end_run(event)
            case "STATE_SNAPSHOT" | "STATE_DELTA":
                self._note_state()
        self._outline.add(event, in_run=self.status == "running")

    def _note_start(self, time: int | None) -> None:
        if time is not None:
            self._attributes["started"] = time

    def _start_run(self, start: wire.AgUiRunStarted) -> None:
        if not (is_agents_start(start) and self.status == "running"):
            self.status = "running"
            self._attributes["run"], self._attributes["run_start"] = start["runId"], self._marks.sequence
            self._marks.add(RUN_STARTS)
            self._marks.add(mark_name("run", start["runId"]), OPENS)
            self._outline.start_run(start)
        given = start.get("input")
        if given and given.get("state") not in (None, {}):
            self._note_state()

    def _end_run(self, end: RunEnd) -> None:
        if has_more(end):
            return
        run_id = self._attributes["run"]
        if run_id is not None and self.status not in ("failed", "canceled"):
            self._marks.add(mark_name("run", run_id), CLOSES)
        self.status = ending_of(end)

    def _note_state(self) -> None:
        self._attributes["first_state"] = self._attributes["first_state"] or self._marks.sequence


def _blank(owner: str | None, now: int, *, scoped: bool) -> Listing:
    attributes: Attributes = {
        "started": now,
        "run": None,
        "run_start": 0,
        "first_state": None,
        "messages": 0,
        "preview": {"text": ""},
        "chunked": None,
        "chunk_streams": [],
        "cut": 0,
        "cut_day": None,
        "has_drops": False,
        "irregular": False,
    }
    if scoped:
        attributes["scoped"] = True
        attributes["id_at_agent"] = None
    return Listing("idle", owner=owner, sort_time=now, attributes=attributes)
