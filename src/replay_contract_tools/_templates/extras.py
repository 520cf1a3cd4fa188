"""Says how to install an optional part."""

import json
import shlex
from importlib.metadata import distribution
from urllib.parse import unquote, urlsplit

DISTRIBUTION = "replay-impl"


def missing_extra(extra: str, feature: str, cause: ImportError) -> str:
    return f"{feature} needs the `{extra}` extra ({cause}). Add it with: pip install {_requirement(extra)}"


def _requirement(extra: str) -> str:
    """The extra, from wherever this copy was installed from."""
    name = f"{DISTRIBUTION}[{extra}]"
    origin = json.loads(distribution(DISTRIBUTION).read_text("direct_url.json") or "{}")
    if "url" not in origin:
        return shlex.quote(name)
    if origin.get("dir_info", {}).get("editable"):
        return "-e " + shlex.quote(f"{unquote(urlsplit(origin['url']).path)}[{extra}]")
    scheme = f"{origin['vcs_info']['vcs']}+" if "vcs_info" in origin else ""
    return shlex.quote(f"{name} @ {scheme}{origin['url']}")
