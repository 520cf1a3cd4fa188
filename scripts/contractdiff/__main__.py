"""Lists how the contracts differ from the baseline or from a git ref's, and fails if a change breaks."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from replay_contract_tools import ContractError, load
from replay_contract_tools._compat import operations, report, versions

ROOT = Path(__file__).resolve().parents[2]
BASELINE = ROOT / "openapi" / "baseline.json"


def as_baseline(document: dict[str, Any]) -> str:
    """One path or component a line, so that accepting a change makes a small diff."""

    def lines(entries: dict[str, Any], render: Any = json.dumps) -> str:
        return "{\n" + ",\n".join(f"{json.dumps(k)}: {render(v)}" for k, v in entries.items()) + "\n}"

    parts = {"security": json.dumps(document["security"]), "paths": lines(document["paths"])}
    return lines(parts | {"components": lines(document["components"], lines)}, str) + "\n"


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/compat", description=__doc__)
    parser.add_argument("ref", nargs="?", metavar="REF", help="a git ref; without it, openapi/baseline.json")
    parser.add_argument("--accept", action="store_true", help="make the contracts as they are the baseline")
    parser.add_argument("--quiet", action="store_true", help="list only the changes that break something")
    arguments = parser.parse_args()
    try:
        new = load(ROOT)
        if arguments.accept:
            BASELINE.write_text(as_baseline(new.bundled), encoding="utf-8")
            return 0
        if arguments.ref:
            old = versions.version_at(arguments.ref, str(ROOT)).bundled
        else:
            old = json.loads(BASELINE.read_bytes())
    except (ContractError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    changes = operations.compare(old, new.bundled, new.events.values())
    print(*report.as_lines(changes, arguments.quiet), sep="\n")
    return 1 if any(change.breaks for change in changes) else 0


sys.exit(main())
