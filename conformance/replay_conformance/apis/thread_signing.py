"""Agent threads: attachments, and what is the user's alone."""

from urllib.parse import urlsplit

from replay_conformance import callers, cases
from replay_conformance.apis.threads import (
    EVENTS,
    HISTORY,
    HISTORY_ROUTE,
    SIGN,
    SIGNING,
    an_attachment,
    api,
    attachment,
    refused,
)
from replay_conformance.probe import Probe, operation
from replay_conformance.transport import Reading
from replay_conformance.verdicts import holds, needs, require
from replay_contracts import wire


@api.core(
    "OWN-USER",
    HISTORY_ROUTE,
    "Another user gets neither this user's latest thread nor a URL for an attachment.",
)
async def own_user(probe: Probe) -> None:
    probe.token("colleague_token")
    for route in (HISTORY, SIGN):
        with probe.noting():
            arguments = await an_attachment(probe) if route == SIGN else {}
            case = cases.Case(operation(route), arguments, {"Accept": "application/json"})
            await callers.sweep(probe, [case], callers.a_colleague, callers.nobody)


@api.core("SIGNED-URL", SIGNING, "One of the user's own attachments gets a URL, with its bucket and path.")
async def signed_url(probe: Probe) -> None:
    bucket, path = await attachment(probe)
    answer = (await probe.call(SIGN, bucket=bucket, path=path)).expect().json_as(wire.AttachmentUrl)
    holds(answer, {"bucket": bucket, "path": path}, "the answer")
    is_url = urlsplit(answer["url"]).scheme in ("http", "https") or answer["url"].startswith("/")
    require(is_url, "url", "a URL", answer["url"])


@api.core("SIGNED-BUCKET", SIGNING, "Another bucket is refused.")
async def signed_bucket(probe: Probe) -> None:
    await refused(probe, bucket=probe.unused_id(), path=(await attachment(probe))[1])


@api.core("SIGNED-PATH", SIGNING, "A path outside the user's own folder is refused, however it is spelled.")
async def signed_path(probe: Probe) -> None:
    bucket, path = await attachment(probe)
    needs(path.count("/") >= 2, "a `path` of the form agent-inputs/USER/FILE")
    root, user, name = path.split("/", 2)
    outside = {
        "another user's folder": f"{root}/{probe.prefix}/{name}",
        "a folder that starts like the user's": f"{root}/{user}x/{name}",
        "a path with ..": f"{root}/{user}/../{probe.prefix}/{name}",
        "no folder": name,
    }
    for case, wrong in outside.items():
        with probe.part(case):
            await refused(probe, bucket=bucket, path=wrong)


@api.core("SIGNED-REQUIRED", SIGNING, "`bucket` and `path` are both required.")
async def signed_required(probe: Probe) -> None:
    for name, value in (await an_attachment(probe)).items():
        with probe.part(f"only {name}"):
            (await probe.call(SIGN, valid=False, **{name: value})).expect(400, 422)


@api.full("PRIVATE", "A thread is 404 to another member of the tenant, and its attachments are 403.")
async def private(probe: Probe) -> None:
    colleague, name = probe.token("colleague_token"), probe.ids["threadId"]
    (await probe.call(HISTORY, token=colleague, threadId=name)).expect(404)
    (await probe.call(EVENTS, token=colleague, thread_id=name, reading=Reading(until=bool))).expect(404)
    (await probe.call("getStreamEvents", token=colleague, api="threads", id=name)).expect(404)
    bucket, path = await attachment(probe)
    await refused(probe, token=colleague, bucket=bucket, path=path)
