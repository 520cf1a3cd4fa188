"""A workflow run's frames as neutral facts."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import ClassVar, assert_never, get_args

from typing_extensions import override

from replay_contracts import wire
from replay_impl.apis.workflows.extras import notes_beside
from replay_impl.apis.workflows.item_facts import Facts, ItemFacts, model_call
from replay_impl.apis.workflows.items import Lane
from replay_impl.apis.workflows.projection import RunStatus, attributes_of, status_after
from replay_impl.base import clock
from replay_impl.ledger import Stream
from replay_impl.neutral import facts
from replay_impl.neutral._attributes import attributes_in
from replay_impl.neutral.facts import Fact, Place, PlacedFact, Status, present
from replay_impl.neutral.translation import RevisingTranslation


def _meaning(status: RunStatus) -> Status:
    match status:
        case "running" | "cancelled":
            return status
        case "completed" | "refused":
            return "completed"
        case "failed" | "incomplete":
            return "failed"
        case _:
            assert_never(status)


class WorkflowTranslation(RevisingTranslation[wire.WorkflowFrame]):
    api = "workflows"
    time_field = "server_timestamp"
    statuses: ClassVar[dict[str, Status]] = {status: _meaning(status) for status in get_args(RunStatus)}

    def __init__(self) -> None:
        super().__init__()
        self._steps: dict[str, tuple[str | None, Place]] = {}
        """The open steps, each with its parallel group and its last frame."""
        self._items = ItemFacts(self.revise)

    @classmethod
    @override
    def name_of(cls, stream: Stream) -> str:
        attributes = attributes_of(stream.listing)
        return attributes.get("workflow_key") or attributes["name"] or stream.key.id

    @classmethod
    @override
    def context_of(cls, stream: Stream) -> facts.Context:
        attributes = attributes_of(stream.listing)
        return facts.Context(
            conversation=attributes.get("conversation_id"),
            agent=attributes["name"] or None,
            attributes=attributes_in(
                {"workflow_key": attributes.get("workflow_key"), "agent": attributes["name"] or None}
            ),
        )

    @override
    def time_of(self, event: wire.WorkflowFrame) -> int:
        return clock.parse_time(event["server_timestamp"])

    @override
    def facts_under(self, key: str) -> Iterable[PlacedFact]:
        return self._items.facts_under(key)

    @override
    def translate(self, event: wire.WorkflowFrame, place: Place) -> Iterator[Fact | PlacedFact]:
        position, scope = event.get("workflow"), event.get("scope")
        name = position.get("step_name") if position else None
        step = None
        if position and name:
            step = repr([position.get("stage_name"), name, position.get("branch_index")])
            yield from self._enter(step, name, position, place)
        lane = Lane(step, scope["tool_call_id"] if scope else None)
        self._items.enter_lane(lane, place)
        yield from self._dispatch(event, lane, place)
        yield from notes_beside(event, lane)

    def _dispatch(self, frame: wire.WorkflowFrame, lane: Lane, place: Place) -> Facts:
        match frame["kind"]:
            case "message.delta" | "refusal.delta":
                text = self._items.text(frame["item_id"], frame, lane, place)
                text.add(frame["content_index"], frame["delta"], place, whole=False)
                text.is_refusal |= frame["kind"] == "refusal.delta"
            case "refusal.done":
                text = self._items.text(frame["item_id"], frame, lane, place)
                text.add(frame["content_index"], frame["refusal_text"], place, whole=True)
                text.is_refusal = True
            case "reasoning_summary.delta":
                text = self._items.text(frame["item_id"], frame, lane, place, is_reasoning=True)
                text.add(frame.get("summary_index") or 0, frame["delta"], place, whole=False)
            case "reasoning_summary.part.added" | "reasoning_summary.part.done":
                text = self._items.text(frame["item_id"], frame, lane, place, is_reasoning=True)
                text.add(frame["summary_index"], frame.get("text") or "", place, whole=True)
            case "output_item.added":
                self._items.announce(frame, lane, place)
            case "output_item.done":
                return self._items.close(frame["item_id"], place, frame.get("status"))
            case (
                "tool.status"
                | "tool.arguments.delta"
                | "tool.arguments.done"
                | "tool.code.delta"
                | "tool.code.done"
                | "tool.output"
            ):
                return self._items.add_tool_frame(frame, lane, place)
            case "tool.approval":
                self._items.give_turn(lane, place)
                return [_verdict(frame, lane)]
            case "memory.checkpoint":
                return [facts.Note(frame["kind"], {"checkpoint": frame["checkpoint"]}, parent=lane.parent)]
            case "agent.updated":
                self._items.give_turn(lane, place)
                handoff = present(from_agent=frame.get("from_agent"), to_agent=frame["to_agent"])
                return [facts.Note(frame["kind"], handoff, parent=lane.parent)]
            case "message.citation":
                return [facts.Note(frame["kind"], {"citation": frame["citation"]}, parent=lane.parent)]
            case "lifecycle":
                if frame["status"] == "in_progress":
                    self._items.give_turn(lane, place)
            case "final" | "error":
                return self._end(frame, lane, place)
            case "chunk.delta" | "chunk.done":
                self._items.add_chunk(frame, lane, place)
            case _:
                assert_never(frame)
        return ()

    def _enter(self, step: str, name: str, position: wire.WorkflowPosition, place: Place) -> Facts:
        """A step ends with its last frame, once a step outside its parallel group has one."""
        group = position.get("parallel_group")
        if step not in self._steps:
            for other, (its_group, last) in list(self._steps.items()):
                if group is None or its_group != group:
                    del self._steps[other]
                    self._items.leave_lane(Lane(other, None))
                    yield PlacedFact(last, facts.StepEnded(other, inferred=("end", "status")))
            yield facts.StepBegan(step, name, agent=position.get("step_agent"))
        self._steps[step] = (group, place)

    def _only_in_the_final(self, final: wire.WorkflowResult, lane: Lane) -> Facts:
        reasoning, refusal = final.get("reasoning_summary_text"), final.get("refusal_text")
        if reasoning and not self._items.has_reasoned:
            yield facts.Note("reasoning", {"text": reasoning}, parent=lane.parent, numbered=False)
        if refusal and final.get("response_text") and not self._items.has_refused:
            yield facts.Note("refusal", refusal, parent=lane.parent, numbered=False)

    def _end(self, frame: wire.FinalFrame | wire.ErrorFrame, lane: Lane, place: Place) -> Facts:
        status = _meaning(status_after(frame))
        yield from self._items.close_all(place, status)
        if frame["kind"] == "error":
            error = frame["error"]
            parent = lane.parent if lane.tool_call is not None else None
            yield facts.Failure(error["message"], error.get("code"), lane.step, parent=parent)
            ending = facts.Ended(error=error["message"])
        else:
            final = frame["final"]
            yield from self._only_in_the_final(final, lane)
            text = final.get("response_text") or final.get("refusal_text")
            streamed = self._items.last_answer
            if text and not (streamed and streamed in text):
                call = replace(model_call("final", frame, lane), inferred=("start", "call"))
                yield PlacedFact(self._items.asked_at(lane, place), call)
                yield facts.CallEnded(
                    "final", text, finish_reason=None if final.get("response_text") else "refusal"
                )
            usage = final.get("usage")
            if usage:
                tokens_in, tokens_out = usage.get("input_tokens"), usage.get("output_tokens")
                yield facts.Usage(tokens_in, tokens_out, tokens=usage.get("total_tokens"), step=lane.step)
            ending = facts.Ended(final.get("structured_output") or text)
        for key in self._steps:
            yield facts.StepEnded(key, status, inferred=("end", "status"))
        yield ending


def _verdict(frame: wire.ToolApprovalFrame, lane: Lane) -> facts.Approval:
    return facts.Approval(
        frame["tool_call_id"],
        frame["tool_name"],
        "granted" if frame["approved"] else "denied",
        lane.step,
        reason=frame.get("reason"),
    )
