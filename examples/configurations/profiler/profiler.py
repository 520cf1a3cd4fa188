"""An example engine. It counts each table's rows and columns, and reports what looks wrong in them.

The first row that is not empty is the header. In `execute` mode it also writes profile.json.
"""

import csv
import json
import os
import sys
import time
import zipfile
from collections import Counter
from pathlib import Path

from tables import read_tables

MAX_LISTED_ISSUES = 1000
UNREADABLE = (ValueError, LookupError, SyntaxError, csv.Error, zipfile.BadZipFile)

issues = Counter()


def emit(kind, **payload):
    """An event is one line of JSON on standard output."""
    print(json.dumps({"type": kind, "payload": payload}))


def report(severity, code, message, **where):
    issues[severity] += 1
    if issues.total() <= MAX_LISTED_ISSUES:
        emit("run.validation.issue", severity=severity, code=code, message=message, **where)


def profile(rows):
    """The table's row count, and for each column how many cells are empty."""
    rows = ((number, [cell.strip() for cell in cells]) for number, cells in rows if "".join(cells).strip())
    _, header = next(rows, (0, []))
    while header and not header[-1]:
        header.pop()
    for name, times in Counter(header).items():
        if times > 1:
            report("error", "repeated_column", f"{times} columns have this name.", field=name)
    columns, count = [{"name": name, "empty_cells": 0} for name in header], 0
    for number, cells in rows:
        count += 1
        if any(cells[len(header) :]):
            report("error", "extra_cells", "The row has more cells than the header.", row=number)
        for column, cell in zip(columns, cells + [""] * len(columns), strict=False):
            if not cell:
                column["empty_cells"] += 1
                report("warning", "empty_cell", "The cell is empty.", field=column["name"], row=number)
    return count, columns


def profile_document(document, sheet_names, profiles):
    def warn(code, message):
        report("warning", code, message)

    for sheet, rows in read_tables(document["path"], sheet_names, warn):
        before = issues.copy()
        count, columns = profile(rows)
        found = issues - before
        table = {
            "table_id": f"table_{len(profiles) + 1}",
            "source_file": document["filename"],
            "source_sheet": sheet,
        }
        table |= {"row_count": count, "column_count": len(columns)}
        print(f"{sheet or document['filename']}: {count} rows, {len(columns)} columns")
        emit("run.table.summary", **table, validation={"total": found.total(), "by_severity": found})
        profiles.append(table | {"columns": columns})


def main():
    options = json.loads(Path(os.environ["RUN_OPTIONS"]).read_text(encoding="utf-8"))
    profiles, failed = [], False
    for document in options["documents"]:
        start, status = time.monotonic(), "succeeded"
        emit("run.phase.started", phase="profile", message=f"Reading {document['filename']}")
        try:
            profile_document(document, options["input_sheet_names"], profiles)
        except UNREADABLE as error:
            emit(
                "run.error",
                stage="profile",
                code="unreadable_document",
                message=f"{document['filename']}: {error}",
            )
            status, failed = "failed", True
        emit(
            "run.phase.completed",
            phase="profile",
            status=status,
            duration_ms=round((time.monotonic() - start) * 1000),
        )
    emit("run.validation.summary", issues_total=issues.total(), issues_by_severity=issues)
    if options["mode"] == "execute":
        Path(os.environ["RUN_OUTPUT_DIR"], "profile.json").write_text(json.dumps(profiles, indent=2))
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
