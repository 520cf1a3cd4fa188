"""The fields to rename. Each is a path below the schemas, such as `Receipt/properties/ingested`."""

import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from replay_contracts.documents import document, operations, resolve
from replay_impl.registry import VOCABULARIES
from tests.support import examples
from tests.support.client import Client
from tests.support.server import ROOT, Server

SCHEMAS = document()["components"]["schemas"]


def reached(node, found):
    """Adds the name of each schema that the node refers to, however indirectly."""
    if isinstance(node, list):
        for item in node:
            reached(item, found)
    elif isinstance(node, dict):
        name = node.get("$ref", "").rpartition("/")[2] if isinstance(node.get("$ref"), str) else ""
        if name and name not in found:
            found.add(name)
            reached(resolve(node), found)
        reached([value for key, value in node.items() if key != "examples"], found)
    return found


def properties_in(schema, place, only_required=False):
    for name, part in schema.get("properties", {}).items():
        if name in schema.get("required", ()) or not only_required:
            yield f"{place}/properties/{name}"
        yield from properties_in(part, f"{place}/properties/{name}", only_required)
    if isinstance(schema.get("items"), dict):
        yield from properties_in(schema["items"], f"{place}/items", only_required)


def required_response_fields():
    """Stored events go out as their bytes, so their fields count only where the server reads them."""
    unions = [{"$ref": f"#/components/schemas/{each.union}"} for each in VOCABULARIES.values()]
    answered = reached([operation.definition["responses"] for operation in operations()], set())
    built = (answered - reached(unions, set())) & SCHEMAS.keys()
    return [
        field for name in sorted(built) for field in properties_in(SCHEMAS[name], name, only_required=True)
    ]


def event_fields_that_are_read(folder):
    """Each with the lines that read it, while a server takes every example and the conformance suite."""
    log = folder / "reads.tsv"
    server = Server(folder, ["demo"], log_level="error")
    server.program = [sys.executable, "-m", "benchmarks.renames.spy", str(log)]
    server.extra_environment = {"PYTHONPATH": str(ROOT)}
    with server:
        client = Client(server, checked=False)
        for number, (api, example) in enumerate(examples.EXAMPLES):
            name = f"example-{number}"
            events = examples.whole_recording(api, examples.renamed(example, name), name)
            examples.record(client, api, name, events)
            examples.read_everywhere(client, api, name)
        suite = [Path(sys.executable).with_name("replay-conformance"), server.url, "--token", client.token]
        options = ["--profile", "full", "--allow-writes", "--no-fuzz"]
        subprocess.run([*suite, *options], capture_output=True, timeout=900, check=False)
    readers = defaultdict(list)
    for line in log.read_text().splitlines():
        field, reader = line.split("\t")
        readers[field].append(reader)
    return dict(sorted(readers.items()))
