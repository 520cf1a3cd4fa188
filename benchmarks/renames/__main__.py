"""Renames each field in a copy of the project, and asks the type checkers. Exits with 1 if they miss one.

A run of mypy for each of 800 fields takes hours. So the fields are first renamed together, each to a name of
its own, and an error counts only for the one field that it names. Those that are left are tried singly.
"""

import argparse
import copy
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.renames import readers
from benchmarks.renames.fields import event_fields_that_are_read, required_response_fields
from replay_contract_tools import wire_source
from replay_contract_tools._typescript import render_declarations
from replay_contracts.documents import document
from tests.support.project import copy_mypy_cache, copy_project, environment

KINDS = {
    "responses": "required response fields",
    "events": "event fields that the server reads",
    "viewer": "names that the viewer reads",
    "suite": "names that the suite reads",
    "sdk": "names that the Python SDK's helpers read",
}


def with_fields_renamed(new_names):
    renamed = copy.deepcopy(document())
    for field in sorted(new_names, key=len, reverse=True):  # A nested field before its parent.
        *steps, _, old = field.split("/")
        owner = renamed["components"]["schemas"]
        for step in steps:
            owner = owner[int(step)] if isinstance(owner, list) else owner[step]
        owner["properties"][new_names[field]] = owner["properties"].pop(old)
        owner["required"] = [new_names[field] if each == old else each for each in owner.get("required", ())]
    return renamed


def old_name(field):
    return field.rpartition("/")[2]


class Checker:
    """Writes only the generated types, since nothing else of the contract reaches mypy."""

    def __init__(self, project):
        self._project = project
        self._time = time.time()
        self._wire = project / "generated/replay_contracts/wire.py"
        self._models = project / "generated/replay_contracts/models.py"
        self._original_models = self._models.read_text()

    def missed(self, fields):
        new_names = {field: f"{old_name(field)}_renamed_{number}" for number, field in enumerate(fields)}
        wire = wire_source(with_fields_renamed(new_names))
        self._write(self._wire, wire)
        self._write(self._models, self._renamed_models(new_names))
        faults = self.faults()
        definitions = re.split(r"(?m)^(?=\w)", wire)
        missed = []
        for field, new in new_names.items():
            holders = [text for text in definitions if re.search(rf"\b{new}\b", text)]
            titles = [re.match(r"(?:class )?(\w+)", text)[1] for text in holders]
            signs = [f'"{new}"']
            for title in titles:
                signs += [f'"{title}" has no key "{old_name(field)}"', f'"{old_name(field)}" for "{title}"']
            alone = len(fields) == 1  # Then any error is its own.
            if not (faults if alone else any(sign in faults for sign in signs)):
                missed.append(field)
        return missed

    def faults(self):
        command = [sys.executable, "-m", "mypy", "src"]
        result = subprocess.run(
            command, cwd=self._project, env=environment(self._project), capture_output=True, text=True
        )
        assert result.returncode in (0, 1), result.stdout + result.stderr
        return "\n".join(re.findall(r"(?m)^src/\S+ error: .*", result.stdout))

    def _renamed_models(self, new_names):
        models = self._original_models
        for field, new in new_names.items():
            title, _, old = field.partition("/properties/")
            models = re.sub(
                rf"(class {title}\((?:.*\n(?!class ))*?    ){re.escape(old)}:", rf"\1{new}:", models
            )
        return models

    def _write(self, file, text):
        """mypy takes a file of the same size, written in the same second, for unchanged."""
        file.write_text(text)
        self._time += 2
        os.utime(file, (self._time, self._time))


class ReaderChecker(Checker):
    def __init__(self, project, reader):
        super().__init__(project)
        self._reader = reader
        self._places = readers.places_by_name()
        self._earlier = set(self._faults_after([]))

    def missed(self, names):
        faults = "\n".join(set(self._faults_after(names)) - self._earlier)
        return [name for name in names if not re.search(rf"""["']{name}(_renamed)?["']""", faults)]

    def _faults_after(self, names):
        new_names = {place: f"{name}_renamed" for name in names for place in self._places[name]}
        renamed = with_fields_renamed(new_names)
        self._write(self._wire, wire_source(renamed))
        self._write(self._wire.with_suffix(".d.ts"), render_declarations(renamed))
        return readers.errors_of(self._reader, self._project).splitlines()


def survivors(checker, fields, singly):
    """One rename can hide another, as a parent's hides its fields'. So the rest is tried again."""
    while fields and not singly:
        left = checker.missed(fields)
        print(f"{len(left)} of {len(fields)} are left:", *left[:60], file=sys.stderr, flush=True)
        singly = left == fields
        fields = left
    return [field for field in fields if checker.missed([field])]


def fields_of(kind, folder):
    """Each with the lines that are known to read it."""
    if kind == "responses":
        return {field: [] for field in required_response_fields()}
    if kind == "events":
        return event_fields_that_are_read(folder / "server")
    return readers.names_read_by(readers.READERS[kind])


def main():
    parser = argparse.ArgumentParser(prog="scripts/renames", description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="only the fields that match this expression")
    parser.add_argument("--only", choices=KINDS, action="append", help="only this kind of field")
    parser.add_argument("--singly", action="store_true", help="rename every field alone")
    arguments = parser.parse_args()
    kinds = [kind for kind in KINDS if kind in (arguments.only or KINDS)]
    total_missed = 0
    with tempfile.TemporaryDirectory() as folder:
        found = {kind: fields_of(kind, Path(folder)) for kind in kinds}
        if not any(re.search(arguments.pattern, field) for fields in found.values() for field in fields):
            parser.error(f"no field matches {arguments.pattern!r}")
        Path(folder, "project").mkdir()
        project = copy_project(Path(folder, "project"))
        copy_mypy_cache(project)
        readers.add_readers(project, with_node="viewer" in kinds)
        server = Checker(project)
        if {"responses", "events"} & set(kinds):
            assert not server.faults(), "mypy must pass before anything is renamed"
        for kind, lines in found.items():
            checker = ReaderChecker(project, readers.READERS[kind]) if kind in readers.READERS else server
            fields = [field for field in lines if re.search(arguments.pattern, field)]
            missed = survivors(checker, fields, arguments.singly)
            print(f"caught {len(fields) - len(missed)} of {len(fields)} {KINDS[kind]}", flush=True)
            for field in missed:
                print(f"  missed {field.replace('/properties/', '.')}", *lines[field], flush=True)
            total_missed += len(missed)
    return 1 if total_missed else 0


sys.exit(main())
