"""Serves a play on loopback, from a thread of its own. It is plain ASGI, which starts and answers quickly."""

import asyncio
import logging
import secrets
import socket
import threading
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any, Self

import jsonschema_rs
import uvicorn

from replay_impl.base import jsontext
from replay_impl.base.problems import brief
from replay_impl.playback._dialect import HttpReply, Provider, refusal
from replay_impl.playback._divergence import Divergence
from replay_impl.playback._live import LiveFailure
from replay_impl.playback._play import Play

if TYPE_CHECKING:
    from replay_impl.playback._agent import AgentPlay

Message = Mapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]

MAX_BODY_BYTES = 64 * 1024 * 1024
MAX_DEPTH = 200
OWN_SCHEMAS = {"/tools": "ToolQuestion", "/agent": "TurnRequest"}
SERVED = "A play serves POST to /v1/chat/completions, /v1/responses, /v1/embeddings and /v1/messages."
# A front end is served from another origin. The secret in the path keeps other pages out.
CROSS_ORIGIN = (
    ("access-control-allow-origin", "*"),
    ("access-control-allow-headers", "*, authorization"),
    ("access-control-allow-methods", "POST"),
)
DUMMY_KEY = "replay-play-needs-no-key"
NO_TRACES = {
    "OTEL_SDK_DISABLED": "true",
    "OTEL_TRACES_SAMPLER": "always_off",  # Node's tracer provider reads only this one.
    "OPENAI_AGENTS_DISABLE_TRACING": "true",
    "LANGFUSE_TRACING_ENABLED": "false",
    "LANGSMITH_TRACING": "false",
    "LANGCHAIN_TRACING_V2": "false",
}


class _BadRequest(Exception):
    """The message completes "the body ..."."""


class PlayServer:
    """It outlives its plays, so that under pytest a client keeps its address from one test to the next."""

    def __init__(self) -> None:
        self.play: Play | None = None
        self.agent: AgentPlay | None = None
        self._secret = secrets.token_hex(16)
        self._socket = socket.create_server(("127.0.0.1", 0), backlog=2048)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.url = f"http://127.0.0.1:{self._socket.getsockname()[1]}/{self._secret}"
        config = uvicorn.Config(
            self._serve,
            interface="asgi3",
            loop="asyncio",
            http="httptools",
            ws="none",
            lifespan="off",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_keep_alive=3600,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._server.run, args=([self._socket],), daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.should_exit = self._server.force_exit = True
        self._thread.join()

    def variables(self, environment: Mapping[str, str], *, record: bool = False) -> dict[str, str]:
        """What to set over this environment, so that an agent asks the play."""
        variables = {
            "OPENAI_BASE_URL": f"{self.url}/v1",
            "ANTHROPIC_BASE_URL": self.url,
            "OPENAI_API_KEY": DUMMY_KEY,
            "ANTHROPIC_API_KEY": DUMMY_KEY,
            "REPLAY_PLAY_URL": self.url,
        }
        # LangChain and LiteLLM prefer these, where they are set.
        rivals = {
            "OPENAI_API_BASE": f"{self.url}/v1",
            "ANTHROPIC_API_URL": self.url,
            "ANTHROPIC_API_BASE": self.url,
            "ANTHROPIC_AUTH_TOKEN": DUMMY_KEY,
        }
        variables |= {name: value for name, value in rivals.items() if name in environment}
        if any(name.lower() in ("http_proxy", "all_proxy") for name in environment):
            spared = environment.get("no_proxy") or environment.get("NO_PROXY")
            if spared != "*":
                variables["no_proxy"] = variables["NO_PROXY"] = (
                    f"{spared},127.0.0.1" if spared else "127.0.0.1"
                )
        return variables if record else variables | NO_TRACES

    async def _serve(self, scope: Message, receive: Receive, send: Send) -> None:
        reply = await self._reply(scope, receive)
        headers = [(b"content-type", reply.content_type.encode())]
        headers += [(name.encode(), value.encode(errors="replace")) for name, value in reply.headers]
        if isinstance(reply.body, bytes):
            headers.append((b"content-length", b"%d" % len(reply.body)))
        await send({"type": "http.response.start", "status": reply.status, "headers": headers})
        if isinstance(reply.body, bytes):
            await send({"type": "http.response.body", "body": reply.body})
        else:
            await _stream(reply.body, send)

    async def _reply(self, scope: Message, receive: Receive) -> HttpReply:
        secret, _, rest = scope["path"][1:].partition("/")
        path = "/v1/messages" if rest == "messages" else f"/{rest}"
        provider: Provider = "anthropic" if "/messages" in path else "openai"
        play = self.play
        if not secrets.compare_digest(secret.encode(errors="replace"), self._secret.encode()):
            return refusal(provider, "replay_not_served", "The address of a play has a secret path.", 404)
        if play is None:
            return refusal(
                provider, "replay_unplayable", "No recording is playing. Mark the test with `replay`."
            )
        if path == "/agent" and self.agent:
            return (await self._turn(self.agent, scope, receive))._replace(headers=CROSS_ORIGIN)
        route, dialect = brief(f"{scope['method']} {path}", 200), play.dialects.get(path)
        if scope["method"] != "POST" or not (dialect or path == "/tools"):
            unserved = Divergence("unplayable", f"{route} is not served.", hints=[SERVED])
            return play.refuse(provider, "replay_not_served", unserved, 404)
        try:
            request = await _read(receive, dialect.request_schema if dialect else OWN_SCHEMAS[path])
            if dialect is None:
                return play.answer_tool(request)
            headers = (
                {name.decode(): value.decode("latin-1") for name, value in scope["headers"]}
                if play.live
                else {}
            )
            return await play.answer(dialect, request, headers)
        except _BadRequest as fault:
            return play.refuse(
                provider, "replay_invalid_request", Divergence("extra", f"The body of {route} {fault}.")
            )
        except Exception as error:
            # A 500 would be retried, and then swallowed by the agent.
            logging.getLogger(__name__).exception("A play failed")
            failure = Divergence("unplayable", f"Replay failed to answer {route}: {type(error).__name__}.")
            return play.refuse(provider, "replay_unplayable", failure)

    async def _turn(self, agent: "AgentPlay", scope: Message, receive: Receive) -> HttpReply:
        if scope["method"] == "OPTIONS":
            return HttpReply(200, b"")
        if scope["method"] != "POST":
            return refusal("openai", "replay_not_served", "An AG-UI client sends POST.", 404)
        try:
            return agent.next_turn(await _read(receive, OWN_SCHEMAS["/agent"]))
        except _BadRequest as fault:
            return refusal("openai", "replay_invalid_request", f"The body {fault}.")


async def _stream(chunks: AsyncIterator[bytes], send: Send) -> None:
    """Where the provider breaks off or the play is stopped, the client gets a broken connection too."""
    with suppress(LiveFailure, asyncio.CancelledError):
        async for chunk in chunks:
            await send({"type": "http.response.body", "body": chunk, "more_body": True})
        await send({"type": "http.response.body"})


async def _read(receive: Receive, schema: str) -> Any:
    chunks, size, has_more = [], 0, True
    while has_more:
        message = await receive()
        chunks.append(message.get("body", b""))
        size, has_more = size + len(chunks[-1]), message.get("more_body", False)
        if size > MAX_BODY_BYTES:
            raise _BadRequest(f"is larger than {MAX_BODY_BYTES:,} bytes")
    data = b"".join(chunks)
    try:
        try:
            request = jsontext.parse(data, MAX_DEPTH)
        except ValueError:
            jsontext.compact(data)  # It names the fault better.
            raise
        _validator(schema).validate(request)
    except jsonschema_rs.ValidationError as error:
        place = "/".join(map(str, error.instance_path)) or "its top"
        raise _BadRequest(f"is not valid at {brief(place)}: {brief(error.message, 200)}") from None
    except ValueError as error:
        raise _BadRequest(str(error)) from None
    return request


@cache
def _validator(schema: str) -> jsonschema_rs.Draft202012Validator:
    contract = jsontext.loads((files("replay_contracts") / "openapi" / "playback.json").read_bytes())
    return jsonschema_rs.Draft202012Validator(
        {"$ref": f"#/components/schemas/{schema}", "components": contract["components"]}, mask="the value"
    )
