"""Which tests `scripts/test` leaves to `scripts/test --long`. Each is in exactly one of the two parts."""

from fnmatch import fnmatch

# The giants, longest first, so that no worker is left with one at the end.
LONG_FILES = (
    "sdk/test_sdks.py",
    "conformance/test_replay_conforms.py",
    "contracts/test_schemathesis.py",
    "test_install.py",
    "viewer/test_viewer.py",
    "server/test_limits.py",
    "conformance/test_faults.py",
    "test_docs.py",
    "conformance/test_no_false_alarm.py",
    "sdk/test_other_generators.py",
    "viewer/test_viewer_safety.py",
    "contracts/test_types_lead_the_way.py",
)
# Elsewhere, the repeat of a test on PostgreSQL is long.
ON_BOTH_BACKENDS = ("ledger/*", "formats/*", "search/test_search.py")


def _file_of(item):
    return item.nodeid.partition("::")[0].removeprefix("tests/")


def is_long(item):
    file = _file_of(item)
    if file in LONG_FILES or item.get_closest_marker("long"):
        return True
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    is_repeat = parameters.get("new_database") == "postgres"
    return is_repeat and not any(fnmatch(file, pattern) for pattern in ON_BOTH_BACKENDS)


def turn_of(item):
    file = _file_of(item)
    return LONG_FILES.index(file) if file in LONG_FILES else len(LONG_FILES)
