"""Settings: limits."""

from typing import Any

from pydantic import Field, model_validator

from replay_impl.settings.topic import MIB, Topic


class LimitSettings(Topic):
    """Limits"""

    max_event_bytes: int = Field(default=8 * MIB, gt=0)
    """The largest event. Past it: 413."""
    max_body_bytes: int = Field(default=32 * MIB, gt=0)
    """The largest JSON request body. The contract gives most operations a lower limit. Past it: 413."""
    max_otlp_bytes: int = Field(default=64 * MIB, gt=0)
    """The largest OTLP request, decompressed. Unset, it follows a `REPLAY_MAX_BODY_BYTES` that is set."""
    max_bodies_in_flight_bytes: int = Field(default=128 * MIB, gt=0)
    """The request bodies that a process holds at once; a tenant gets half. Past it, a request waits."""
    body_wait_seconds: float = Field(default=30, gt=0)
    """How long a request waits for that room. Past it: 503."""
    max_upload_bytes: int = Field(default=256 * MIB, gt=0)
    """The largest upload, and the largest output of a run. Past it: 413."""
    max_events_per_request: int = Field(default=5000, gt=0)
    """The most events in one request. Past it: 400."""
    max_json_depth: int = Field(default=128, gt=0, le=400)
    """The deepest nesting of an event or another JSON body. Past it: 400."""
    max_id_length: int = Field(default=200, gt=0, le=200)
    """The longest id of a new recording. Past it: 400."""
    max_requests_per_second: int = Field(default=10_000, gt=0)
    """For each tenant and process. Past it: 429."""
    max_open_streams: int = Field(default=5000, gt=0)
    """Streamed responses for each tenant and process. Past it: 429."""
    max_queued_runs: int = Field(default=1000, gt=0)
    """Queued runs for each tenant, and as many builds. Past it: 429."""
    max_console_lines: int = Field(default=100_000, gt=0)
    """Lines of plain output recorded for a run. Past it: left out, and marked."""
    max_run_output_bytes: int = Field(default=256 * MIB, gt=0)
    """All the output of one run. Past it, a process's is left out and marked, and an agent's run fails."""
    body_timeout: float = Field(default=30, gt=0)
    """Seconds that a sender may take for a request's head, and for each 64 KiB of a body. Past it: 408."""

    @model_validator(mode="before")
    @classmethod
    def _otlp_follows_bodies(cls, given: dict[str, Any]) -> dict[str, Any]:
        if str(given.get("max_body_bytes")).isdecimal():
            return {"max_otlp_bytes": given["max_body_bytes"], **given}
        return given
