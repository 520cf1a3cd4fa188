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
    "contracts/test_compat.py",
    "auth/test_every_operation.py",
    "deployment/test_failures.py",
    "conformance/test_generated_faults.py",
    "contracts/test_examples.py",
    "conformance/test_safety.py",
    "runs/test_queue.py",
    "runs/test_execution.py",
    "ledger/test_derived.py",
    "cli/test_export.py",
    "threads/test_differential.py",
    "viewer/test_viewer_questions.py",
    "runs/test_recovery.py",
    "deployment/test_nodes.py",
    "cli/test_file_forms.py",
    "views/test_incremental.py",
    "contracts/test_own_server.py",
    "auth/test_viewer_sign_in.py",
    "traces/test_limits.py",
    "traces/test_real_senders.py",
    "search/test_crash.py",
    "server/test_behind_nginx.py",
    "threads/test_real_agent.py",
    "ledger/test_model.py",
    "conformance/test_own_contracts.py",
    "conformance/test_foreign_data.py",
    "conformance/test_credentials.py",
    "contracts/test_schemas.py",
    "cli/test_data_rules.py",
    "cli/test_serve.py",
)
# Elsewhere, the repeat of a test on PostgreSQL is long.
ON_BOTH_BACKENDS = ("ledger/*", "search/test_search.py")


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
