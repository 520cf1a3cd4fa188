"""Runs the suite against one API behind one faulty layer at a time."""

import asyncio
import uuid
from dataclasses import dataclass

from replay_conformance.apis import APIS
from replay_conformance.config import load_config
from replay_conformance.probe import Probe
from replay_conformance.runner import Runner
from tests.conformance.generated.trial import first_failure
from tests.conformance.layers import before, under
from tests.conformance.layers.site import Layer, LayeredTransport, LayerFault, Site
from tests.conformance.suite import copy_demo_workspace, tokens, troubles

FAULTS = [*under.FAULTS, *before.FAULTS]


@dataclass(eq=False)
class Planting:
    """A fault counts once for each API, since most servers have only one."""

    fault: LayerFault
    api: str

    def __str__(self):
        return f"{self.api}, {self.fault.layer}: {self.fault.name}"


PLANTINGS = [Planting(fault, api) for fault in FAULTS for api in fault.apis]


def _new_tenant(server, api, **settings):
    tenant = str(uuid.uuid4())
    if api == "runs":
        copy_demo_workspace(server, tenant)
    limits = {"rate": 1e9, "timeout": 60, "fuzz": False, "fail_fast": True, "keep": True}
    return {"url": server.url, "apis": [api], **limits, **tokens(server, tenant=tenant), **settings}


def _through(layer, settings, api, act):
    async def run():
        config = load_config(None, **settings | {"allow_writes": True})
        async with LayeredTransport(config, layer) as transport:
            return await act(Probe(api, config, transport))

    return asyncio.run(run())


def shows(server, planting):
    """Whether the fault's own requests go well without the layer, and badly with it."""
    fault, api = planting.fault, planting.api
    soundness = [
        _through(layer, _new_tenant(server, api), api, lambda probe: fault.is_sound(Site(probe)))
        for layer in (Layer(), fault.make())
    ]
    return soundness == [True, False]


async def _load_fixtures(probe):
    api = APIS[probe.api]
    for fixture in api.fixtures:
        await api.append(probe, fixture.id, fixture.events_for(fixture.id))


def report_behind(layer, server, api, *, writes, **settings):
    """With writes the tenant starts empty. Read-only, the fixtures were loaded through the same layer."""
    settings = _new_tenant(server, api, allow_writes=writes, **settings)
    if not writes:
        _through(layer, settings, api, _load_fixtures)
    config = load_config(None, **settings)
    return asyncio.run(Runner(config, transport=LayeredTransport(config, layer)).run())


def catcher(server, planting, *, writes, likely=()):
    """The id of a requirement that the fault makes fail, or None. The likely ones are only tried first."""
    for only in [list(likely), []] if likely else [[]]:
        report = report_behind(planting.fault.make(), server, planting.api, writes=writes, only=only)
        if found := first_failure(report):
            return found
    return None


def assert_no_alarm(server, api, *, writes):
    """Behind a sound cache. Without this, a suite that always fails would catch every fault."""
    assert troubles(report_behind(before.Cache(), server, api, writes=writes)) == []
