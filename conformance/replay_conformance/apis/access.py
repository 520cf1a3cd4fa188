"""The access API: who the caller is, and signing in."""

from replay_conformance.probe import Probe
from replay_conformance.requirements import Api
from replay_conformance.verdicts import require, same
from replay_contracts import wire

api = Api(name="access", code="AC")


@api.full("CALLER", "The caller's role is the one that `X-Tenant-Role` lowers it to.")
async def caller(probe: Probe) -> None:
    answer = await probe.extension("getCaller", headers={"X-Tenant-Role": "viewer"})
    same(answer.json_as(wire.Caller)["role"], "viewer", "role")


@api.full("UNKNOWN-KEY", "An API key that was never made is 401.")
async def unknown_key(probe: Probe) -> None:
    await probe.extension("getCaller")
    (await probe.call("getCaller", token="replay_" + "0" * 64)).expect(401)


@api.full("SIGN-IN", "The sign-in settings need no token, and hold no client secret.")
async def sign_in(probe: Probe) -> None:
    await probe.extension("getSignIn")
    url = (await probe.call("getSignIn", token="")).expect(200).json_as(wire.SignIn)["authorization_url"]
    require("client_secret" not in (url or ""), "authorization_url", "no client_secret", "a client_secret")
