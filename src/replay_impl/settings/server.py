"""Settings: serving."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field
from pydantic_core import PydanticUseDefault

from replay_impl.settings.topic import Topic, Words


def _default_for_a_link(value: Any) -> Any:
    """Kubernetes tells every pod of a Service named `replay` by REPLAY_PORT=tcp://10.0.0.1:80."""
    if isinstance(value, str) and value.startswith(("tcp://", "udp://", "sctp://")):
        raise PydanticUseDefault
    return value


_NOT_A_LINK = BeforeValidator(_default_for_a_link)


class ServerSettings(Topic):
    """Serving"""

    host: str = "127.0.0.1"
    """The address to listen on."""
    port: Annotated[int, _NOT_A_LINK] = Field(default=8080, ge=0, le=65535)
    """The port to listen on; 0 picks a free one. A URL, as Kubernetes sets it for a Service, is ignored."""
    grpc_port: Annotated[int | None, _NOT_A_LINK] = Field(default=None, ge=0, le=65535)
    """The port for OTLP over gRPC, usually 4317. It needs the extra `grpc`."""
    workers: int = Field(default=1, ge=1, le=256)
    """Server processes. More than one needs PostgreSQL."""
    heartbeat_interval: float = Field(default=15, gt=0)
    """Seconds of silence after which an SSE stream gets a comment."""
    cors_origins: Words = Field(default=[])
    """Origins whose pages may call the API, separated by commas."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """`info` logs every request."""
    public_url: str | None = Field(default=None, pattern="^https?://")
    """The server's URL as clients see it, with any path prefix. Without it, each request's own."""
    compression: bool = True
    """Compress JSON answers of 512 KiB or more with zstd or gzip, for clients that accept it."""
    validate_responses: bool = False
    """Check each answer against the contract, and fail it if it differs. For development and staging."""
