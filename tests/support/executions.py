"""Execution events, and the execution routes."""

EXECUTIONS = "/api/v1/executions"


def started(at="2026-03-29T11:55:00Z", name="planner", **fields):
    return {"type": "execution.started", "started_at": at, "workflow_name": name, **fields}


def step(index, status="completed", **fields):
    named = {"step_index": index, "step_name": f"step-{index}", "status": status}
    return {"type": "step.recorded", **named, "started_at": "2026-03-29T11:55:00Z", **fields}


def finished(status="completed", **fields):
    return {"type": "execution.finished", "status": status, "completed_at": "2026-03-29T11:55:05Z", **fields}


def record(client, name, *events, expect=201):
    return client.post(f"{EXECUTIONS}/{name}/events", {"events": events}, expect).json()
