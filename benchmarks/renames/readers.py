"""The readers of answers besides the server: the viewer, the suite and the Python SDK's helpers.

Which fields one reads is told from its text, without asking a type checker. Only a name of several words
counts, since a word such as `name` is also much else. Each name is renamed in every schema that has it.
"""

import re
import shutil
import subprocess
import sys
from typing import NamedTuple

from benchmarks.renames.fields import SCHEMAS, properties_in, reached
from replay_contracts.documents import operations
from tests.support.node import installed
from tests.support.project import environment
from tests.support.server import ROOT

SUBSCRIPT = r"""(?:\w|\)|\])\["{0}"\]|\.get\("{0}"[,)]"""
# `this` and `view` are the viewer's own objects.
MEMBER = r"""[\w)\]?](?<!this|view)\.{0}\b|\{{[\w\s,:=]*\b{0}\b[\w\s,:=]*\}} = """
# These read something else of the same name: a token's claim, and a field of a play's own contract.
NAMESAKES = {("config.py", "tenant_id"), ("playback.py", "error_type")}


class Reader(NamedTuple):
    files: str
    mention: str
    command: list


READERS = {
    "viewer": Reader("src/replay_impl/viewer/*.js", MEMBER, ["node", ROOT / "tests/viewer/check_types.mjs"]),
    "suite": Reader("conformance/**/*.py", SUBSCRIPT, [sys.executable, "-m", "mypy", "conformance"]),
    "sdk": Reader(
        "sdk/python/**/*.py", SUBSCRIPT, [sys.executable, "-m", "mypy", "sdk/python/replay_client/paging.py"]
    ),
}


def add_readers(project, *, with_node):
    for name in ("conformance", "sdk/python"):
        shutil.copytree(ROOT / name, project / name, ignore=shutil.ignore_patterns("__pycache__"))
    (project / "tests/viewer").mkdir(parents=True)
    for name in ("tsconfig.json", "wire.d.ts"):
        shutil.copy(ROOT / "tests/viewer" / name, project / "tests/viewer")
    if with_node:
        installed(ROOT / "tests/viewer")


def places_by_name():
    """For each name of a field that an answer may hold, where schemas declare it."""
    answered = reached([operation.definition["responses"] for operation in operations()], set())
    places = {}
    for schema in sorted(answered & SCHEMAS.keys()):
        for place in properties_in(SCHEMAS[schema], schema):
            places.setdefault(place.rpartition("/")[2], []).append(place)
    return places


def names_read_by(reader):
    """Each with the first line that reads it."""
    texts = {file.relative_to(ROOT): file.read_text() for file in sorted(ROOT.glob(reader.files))}
    found = {}
    for name in sorted(places_by_name()):
        for file, text in texts.items() if re.search("[a-z][_A-Z]", name) else ():
            match = re.search(reader.mention.format(re.escape(name)), text) if name in text else None
            if match and (file.name, name) not in NAMESAKES:
                line = text.count("\n", 0, match.end()) + 1
                found.setdefault(name, [f"{file}:{line}"])
    return found


def errors_of(reader, project):
    result = subprocess.run(
        reader.command, cwd=project, env=environment(project), capture_output=True, text=True
    )
    assert result.returncode in (0, 1) and not result.stderr, result.stdout + result.stderr
    folder = reader.files.partition("*")[0]
    return "\n".join(re.findall(rf"(?m)^{folder}\S+ error.*", result.stdout))
