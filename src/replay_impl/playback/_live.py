"""Forwards calls to the provider that the caller's environment names. There is no default address."""

from collections.abc import AsyncIterator, Mapping
from dataclasses import dataclass
from typing import Any

from replay_impl.base import jsontext
from replay_impl.base.problems import SetupError, brief
from replay_impl.playback._dialect import HttpReply, Provider
from replay_impl.playback._script import Script, ScriptedCall

VARIABLES: dict[Provider, tuple[str, str]] = {
    "openai": ("OPENAI_BASE_URL", "OPENAI_API_KEY"),
    "anthropic": ("ANTHROPIC_BASE_URL", "ANTHROPIC_API_KEY"),
}
SENT_HEADERS = (
    "accept",
    "anthropic-version",
    "anthropic-beta",
    "openai-beta",
    "openai-organization",
    "openai-project",
)
RETURNED_HEADERS = ("retry-after", "retry-after-ms", "x-should-retry", "x-request-id", "request-id")
CONNECT_SECONDS = 30
SILENT_SECONDS = 600


class LiveFailure(Exception):
    """The provider is not set, or cannot be reached."""


@dataclass(frozen=True)
class LivePlan:
    start: str
    """A step, a recording and a step as `API/ID:STEP`, or `divergence`."""
    max_calls: int
    runs_tools: bool
    environment: Mapping[str, str]

    def first_call(self, script: Script) -> ScriptedCall | None:
        """The first call of a model that is not to be played. None stands for the divergence."""
        if not any(self._is_set(provider) for provider in VARIABLES):
            pairs = ", or ".join(" and ".join(names) for names in VARIABLES.values())
            raise SetupError(f"To go live, set the provider's address and your key: {pairs}.")
        if self.start == "divergence":
            return None
        name, _, number = self.start.rpartition(":")
        if not (number.isascii() and number.isdecimal() and len(number) < 10):
            raise SetupError(f"--live-from takes a step's number or `divergence`; not {brief(self.start)!r}.")
        recordings = [each for each in script.recordings if name in ("", each.name, each.key.id)]
        if len(recordings) != 1:
            example = f"{script.recordings[0].name}:{number}"
            raise SetupError(f"Name one of the recordings with the step, as in --live-from {example}.")
        start = script.recordings.index(recordings[0]), int(number)
        if int(number) < len(recordings[0].rows):
            places = {id(each): place for place, each in enumerate(script.recordings)}
            for call in script.models:
                if (places[id(call.recording)], call.step) >= start:
                    return call
        raise SetupError(
            f"No model is called at step {number} of {recordings[0].name} or after it; see --check."
        )

    def _is_set(self, provider: Provider) -> bool:
        address, key = (self.environment.get(name, "") for name in VARIABLES[provider])
        return address.startswith(("http://", "https://")) and bool(key)

    async def forward(
        self, provider: Provider, path: str, request: Mapping[str, Any], headers: Mapping[str, str]
    ) -> HttpReply:
        import aiohttp

        if not self._is_set(provider):
            raise LiveFailure(f"To go live with this call, set {' and '.join(VARIABLES[provider])}.")
        address, key = (self.environment[name] for name in VARIABLES[provider])
        sent = {name: headers[name] for name in SENT_HEADERS if name in headers}
        sent["content-type"] = "application/json"
        if provider == "openai":
            url = address.rstrip("/") + path.removeprefix("/v1")
            sent["authorization"] = f"Bearer {key}"
        else:
            url = address.rstrip("/").removesuffix("/v1") + path
            sent["x-api-key"] = key
        timeout = aiohttp.ClientTimeout(sock_connect=CONNECT_SECONDS, sock_read=SILENT_SECONDS)
        session = aiohttp.ClientSession(timeout=timeout, trust_env=True)
        try:
            # A redirect would take the key to an address that the caller did not name.
            response = await session.post(
                url, data=jsontext.dumps(request), headers=sent, allow_redirects=False
            )
        except (aiohttp.ClientError, TimeoutError, ValueError) as error:
            await session.close()
            reason = getattr(error, "strerror", None) or type(error).__name__
            raise LiveFailure(
                f"The provider at {VARIABLES[provider][0]} cannot be reached: {reason}."
            ) from None

        async def body() -> AsyncIterator[bytes]:
            async with session, response:
                try:
                    async for chunk in response.content.iter_any():
                        yield chunk
                except (aiohttp.ClientError, TimeoutError):
                    raise LiveFailure("The provider's answer broke off.") from None

        returned = tuple(
            (name, response.headers[name]) for name in RETURNED_HEADERS if name in response.headers
        )
        return HttpReply(
            response.status, body(), response.headers.get("content-type", "application/json"), returned
        )
