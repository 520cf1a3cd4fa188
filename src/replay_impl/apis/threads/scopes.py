"""Where in a run an event happens: under which steps and subagents, and since when its model was busy."""

from collections import OrderedDict, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from replay_contracts import wire
from replay_impl.neutral.facts import Fact, Place, Ref, Status, StepBegan, StepEnded


class _Step(NamedTuple):
    key: str
    name: str
    subagent: str | None


_Trait = tuple[str | None, ...]


def _traits(step: _Step) -> list[_Trait]:
    """Whatever an open step is looked up by. All have the empty one."""
    return [(), ("subagent", step.subagent), ("name", step.name), ("name", step.name, step.subagent)]


class Scopes:
    """A subagent is given by its `subagentRunId`, and the top agent by None."""

    def __init__(self) -> None:
        self._open: dict[_Trait, OrderedDict[str, _Step]] = defaultdict(OrderedDict)
        """The open steps that have a trait, by their keys, in the order of their starts."""
        self._subagents: dict[str, _Step] = {}
        self._idle_since: dict[str | None, int] = {}

    @property
    def step(self) -> str | None:
        latest = self._latest(())
        return latest.key if latest else None

    def _latest(self, trait: _Trait) -> _Step | None:
        return next(reversed(self._open[trait].values()), None) if trait in self._open else None

    def parent(self, subagent: str | None) -> Ref | None:
        own = self._latest(("subagent", subagent))
        if own is None and subagent is not None:
            own = self._subagents.get(subagent)
        return Ref("step", own.key) if own else None

    def agent(self, subagent: str | None) -> str | None:
        return self._subagents[subagent].name if subagent in self._subagents else None

    def finished_something(self, subagent: str | None, place: Place) -> None:
        """The agent's model can have been asked from now on."""
        self._idle_since[subagent] = place.time

    def asked_at(self, subagent: str | None, place: Place) -> Place:
        return place._replace(time=min(self._idle_since.get(subagent, place.time), place.time))

    def start_step(self, event: wire.AgUiStepStarted, place: Place) -> Fact:
        subagent = event.get("subagentRunId")
        step = _Step(str(place.sequence), event["stepName"], subagent)
        began = StepBegan(step.key, step.name, parent=self.parent(subagent), agent=self.agent(subagent))
        for trait in _traits(step):
            self._open[trait][step.key] = step
        self.finished_something(subagent, place)
        return began

    def finish_step(self, event: wire.AgUiStepFinished, place: Place) -> Iterator[Fact]:
        subagent = event.get("subagentRunId")
        name = event["stepName"]
        step = self._latest(("name", name, subagent)) or self._latest(("name", name))
        self.finished_something(subagent, place)
        if step:
            for trait in _traits(step):
                del self._open[trait][step.key]
            yield StepEnded(step.key)

    def start_subagent(self, event: wire.AgUiSubagentStarted, place: Place) -> Fact:
        name, call_id = event["name"], event.get("parentToolCallId")
        above = event.get("parentSubagentRunId")
        parent = Ref("call", call_id) if call_id else self.parent(above)
        step = self._subagents[event["subagentRunId"]] = _Step(f"agent {place.sequence}", name, above)
        self.finished_something(event["subagentRunId"], place)
        description = event.get("description")
        return StepBegan(
            step.key, name, parent=parent, kind="agent", agent=name, input=description, numbered=False
        )

    def finish_subagent(self, subagent: str, place: Place) -> str | None:
        """The key of its step."""
        step = self._subagents.pop(subagent, None)
        if step is None:
            return None
        self.finished_something(step.subagent, place)
        return step.key

    def end_all(self, status: Status) -> Iterator[Fact]:
        for step in [*self._open[()].values(), *self._subagents.values()]:
            yield StepEnded(step.key, status, inferred=("end",))
        self._open.clear()
        self._subagents, self._idle_since = {}, {}
