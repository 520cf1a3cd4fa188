"""Makes an installable, typed SDK from the bundled contracts."""

import argparse
import sys
from pathlib import Path

from replay_impl.sdkgen.build import LANGUAGES, build
from replay_impl.sdkgen.sources import SdkError


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/sdk", description=__doc__)
    parser.add_argument("language", choices=LANGUAGES)
    parser.add_argument("out", type=Path, metavar="OUT", help="a new folder, or one that this script wrote")
    parser.add_argument("--api", action="append", default=[], help="only this API; may be repeated")
    parser.add_argument("--contracts", type=Path, help="your own contracts; this needs the extra `contracts`")
    parser.add_argument("--package", default="replay_client", help="the package's name")
    arguments = parser.parse_args()
    try:
        own = {"contracts": arguments.contracts, "package": arguments.package}
        print(build(arguments.language, arguments.out, arguments.api, **own))
    except (SdkError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


sys.exit(main())
