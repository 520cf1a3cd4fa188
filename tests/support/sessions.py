"""Session events, and the session routes."""

from datetime import UTC, datetime, timedelta

START = datetime(2026, 2, 8, 10, 30, tzinfo=UTC)


def event(kind, ms=0, session="s", severity=None, **payload):
    timestamp = (START + timedelta(milliseconds=ms)).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    fields = {"sessionId": session, "agentId": "my-agent", "eventType": kind, "timestamp": timestamp}
    return fields | {"payload": payload} | ({"severity": severity} if severity else {})


def record(client, *events, expect=201, headers=None, **fields):
    return client.post("/api/events", {"events": events, **fields}, expect, headers).json()


def replay(client, session="s", expect=200, headers=None, **params):
    return client.get(f"/api/sessions/{session}/replay", expect, headers, **params).json()
