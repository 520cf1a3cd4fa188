"""Never run. A type checker must refuse each line that ends in `wrong`, and no other."""

from datetime import UTC, datetime

from replay_client import AuthenticatedClient, Replay, aio, models, pages, recorder, streams, wire
from replay_client.api.workflows import stream_workflow_replay

client = AuthenticatedClient("http://127.0.0.1", "token")
now = datetime.now(UTC)

pages.executions(client, status="failed", start_time=now, end_time="2026-05-04T09:00:00Z")
pages.executions(client, stauts="failed")  # wrong
pages.executions(client, status="faild")  # wrong
pages.recordings(client, q="refund", api=["runs", "traces"], limit=10)
pages.recordings(client, limit="ten")  # wrong
streams.run_log(client, "w", "c", "r", after_sequence=1)
streams.run_log(client, "w", "c", "r", after=1)  # wrong
recorder.workflow(client, "r", conversation_id="c", patience=1)
recorder.sessions(client, patients=1)  # wrong

events = recorder.sessions(client)
events.record({"sessionId": "s", "agentId": "a", "eventType": "session_started", "payload": {}})
events.record(
    {"sessionId": "s", "agentId": "a", "eventType": "session_ended", "payload": {}, "timestamp": now}
)
events.record({"sessionId": "s", "agentId": "a", "eventType": "sesion_started", "payload": {}})  # wrong
events.record({"sessionId": "s", "agentId": "a", "eventTyp": "session_started", "payload": {}})  # wrong
events.record({"sessionId": "s", "agentId": "", "eventType": "tool_call", "payload": {"callId": 1}})  # wrong
events.record(models.Unknown.from_dict({"eventType": "added_later"}))

for frame in streams.workflow_frames(client, "r"):
    print(frame.event_id)
    print(frame.delta)  # wrong
    if isinstance(frame, models.MessageDeltaFrame):
        print(frame.delta.upper())
    if frame.kind == "message.delta":
        print(frame.delta.upper())

frames = stream_workflow_replay.sync("r", client=client)
if isinstance(frames, list):
    print(frames[0].kind)
    print(frames[0].knid)  # wrong

earlier_name: models.AgUiReasoningMessageStartRoleType3Type1 = "reasoning"
started: wire.ExecutionEvent = {"type": "execution.started", "workflow_name": "w", "started_at": now}


async def agent() -> None:
    async with aio.recorder.execution(client, "e") as steps:
        await steps.record(started)
        await steps.record({"type": "execution.startd", "workflow_name": "w", "started_at": now})  # wrong
    async for summary in aio.pages.executions(client, status="failed"):
        print(summary.request_id)
    aio.pages.executions(client, stauts="failed")  # wrong


replay = Replay()
replay.executions.list(status="failed", start_time=now)
replay.executions.list(stauts="failed")  # wrong
replay.executions.list(status="faild")  # wrong
replay.executions.get("e").summry  # noqa: B018  # wrong
replay.executions.record_events("e", {"events": [started]})
replay.executions.record_events("e", {"evnts": [started]})  # wrong
replay.executions.recorder("e").record({"type": "execution.startd"})  # wrong
for row in replay.recordings.list(cursor=replay.recordings.list().first_page().next_cursor):
    replay.steps.diff(row.api, row.id, run=row.run)
    replay.executions.get(row.id, source=row.api)
    print(row.nmae)  # wrong
