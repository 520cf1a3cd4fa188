"""Compression of large answers. A server need not compress, but one that does must do as it was asked."""

from typing import Any

from replay_conformance.apis.sessions import REPLAY, api, exchange, timed
from replay_conformance.probe import Probe
from replay_conformance.verdicts import require, same
from replay_contracts import wire

# For each `Accept-Encoding`, the codings that it allows besides none.
ALLOWED = {
    "identity": (),
    "gzip;q=0, zstd;q=0": (),
    "gzip": ("gzip",),
    "zstd, gzip;q=0": ("zstd",),
}


def wordy_session(name: str) -> list[Any]:
    """Ten calls with long prompts. Each step's context repeats them, so the replay is about 1 MB."""
    lines = [line for number in range(10) for line in exchange(number, 0.1)]
    for kind, payload in lines:
        if kind == "llm_call":
            payload["messages"] = [{"role": "user", "content": "Go on. " * 1000}]
    return timed(name, *lines)


@api.full(
    "COMPRESSION",
    "An answer is compressed only in a coding that `Accept-Encoding` allows. "
    "It then has `Vary: Accept-Encoding`, and holds the same JSON.",
)
async def compression(probe: Probe) -> None:
    await api.known(probe, wordy_session)
    plain_steps = None
    for accepted, allowed in ALLOWED.items():
        with probe.part(f"Accept-Encoding: {accepted}"):
            answer = (await probe.call(REPLAY, headers={"Accept-Encoding": accepted}, **probe.ids)).expect()
            coding = answer.headers.get("content-encoding", "").lower()
            if coding:
                require(coding in allowed, "Content-Encoding", " or ".join([*allowed, "none"]), coding)
                vary = answer.headers.get("vary", "")
                require("accept-encoding" in vary.lower(), "Vary", "Accept-Encoding", vary)
            plain_steps = plain_steps or answer.json_as(wire.ReplayState)["steps"]
            same(answer.json_as(wire.ReplayState)["steps"], plain_steps, "the steps")
