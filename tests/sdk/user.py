"""Uses the Python SDK as a client team would, and prints what it read."""

import json
import sys
from pathlib import Path
from typing import Any

from replay_client import AuthenticatedClient, events, models, pages, recorder, streams
from replay_client.api.executions import get_execution
from replay_client.calls import Refused

job = json.loads(Path(sys.argv[1]).read_text())
client = AuthenticatedClient(job["url"], job["token"])
run = ("demo", "profiler", "one")

with recorder.workflow(client, "one") as frames:
    for frame in job["workflows"]:
        frames.record(events.workflow_frame(frame))
recorders: dict[str, recorder.Recorder[Any]] = {
    "executions": recorder.execution(client, "one"),
    "sessions": recorder.sessions(client),
    "runs": recorder.run(client, *run),
    "threads": recorder.thread(client, "one"),
}
for api, each in recorders.items():
    for event in job[api]:
        each.record(event)
    each.flush()

execution = get_execution.sync("one", client=client)
assert isinstance(execution, models.ExecutionDetail)
read: dict[str, Any] = {
    "paged frames": [frame.to_dict() for frame in pages.workflow_frames(client, "one", limit=5)],
    "streamed frames": [frame.to_dict() for frame in streams.workflow_frames(client, "one")],
    "execution": execution.to_dict(),
    "executions": [summary.request_id for summary in pages.executions(client, limit=1)],
    "steps": [step.to_dict() for step in pages.session_steps(client, "one", limit=4)],
    "paged run": [event.to_dict() for event in pages.run_events(client, *run, limit=4)],
    "streamed run": [event.to_dict() for event in streams.run_events(client, *run)],
    "run log": [event.to_dict() for event in streams.run_log(client, *run, after_sequence=0)],
    "thread": [event.to_dict() for event in streams.thread_events(client, "one")],
    "ag-ui": [event.to_dict() for event in streams.ag_ui_events(client, "one")],
    "days": [str(day.snapshot.day) for day in pages.history_days(client)],
    "streams": sorted(stream.api for stream in pages.streams(client, limit=2)),
    "stored": list(streams.stored_events(client, "executions", "one")),
    "refusals": [],
}
try:
    list(streams.workflow_frames(client, "absent"))
except Refused as refusal:
    read["refusals"].append(refusal.code)
try:
    with recorder.workflow(client, "one") as late:
        late.record(job["workflows"][0])
except recorder.RecordingFailed as failure:
    read["refusals"].append(failure.unsent)

parsers: dict[str, Any] = {
    "WorkflowFrame": events.workflow_frame,
    "ExecutionEvent": events.execution_event,
    "SessionEvent": events.session_event,
    "RunEvent": events.run_event,
    "ThreadEvent": events.thread_event,
}
for union, examples in job["examples"].items():
    for example in examples:
        model = parsers[union](example)
        assert model.to_dict() == example, (model, example)
        assert not model.additional_properties, model

with recorder.execution(client, "open") as other:
    other.record(job["executions"][0])
growing = pages.executions(client, limit=1)
first = next(growing)
with recorder.execution(client, "newer") as other:
    other.record(job["executions"][0] | {"started_at": "2099-01-01T00:00:00Z"})
assert sorted(summary.request_id for summary in (first, *growing)) == ["one", "open"]

recorder.execution(client, "at-exit").record(job["executions"][0])
print(json.dumps(read))
