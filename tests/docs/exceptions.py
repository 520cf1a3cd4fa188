"""The code of the manual that tests/test_docs.py leaves out, and why. It runs all the rest."""

# The start of a line of shell, and what it needs that a test does not have.
CANNOT_RUN = {
    "docker compose ": "a Docker engine",
    "export REPLAY_STORAGE_URL=s3://": "an account with Amazon",
    "scripts/run": "the clone to itself: it installs into .venv, then is `replay demo` until stopped",
    "scripts/test": "the whole test suite, of which this test is a part",
}

# The start of a slow line of shell, and the test that runs that command.
LINES_RUN_BY = {
    "scripts/generate": "contracts/test_types_lead_the_way.py::"
    "test_a_change_reaches_the_files_that_check_named_and_no_other",
    "replay sdk python ": "sdk/test_sdks.py::test_the_python_on_the_page_runs",
    "pip install '.[": "test_install.py::test_the_demo_runs_and_conforms",
}

# A page, a heading (None for all) and a language, and the test that reads those blocks and runs them.
BLOCKS_RUN_BY = {
    ("sdks", "Python", "sh"): "sdk/test_sdks.py::test_the_python_on_the_page_runs",
    ("sdks", "Python", "python"): "sdk/test_sdks.py::test_the_python_on_the_page_runs",
    ("sdks", "TypeScript", "sh"): "sdk/test_sdks.py::test_the_javascript_on_the_page_runs",
    ("sdks", "TypeScript", "js"): "sdk/test_sdks.py::test_the_javascript_on_the_page_runs",
    ("commands", "Into a data frame", "python"): "cli/test_answers.py::test_the_manuals_data_frames",
    ("threads", None, "js"): "threads/test_manual.py::test_it_reloads_and_resumes",
}
for language in ("sh", "console", "python"):
    BLOCKS_RUN_BY["your-own-api", None, language] = "contracts/test_from_a_wheel.py::test_the_page_runs"
for language in ("sh", "python"):
    BLOCKS_RUN_BY["sdks", "Another generator for Python", language] = (
        "sdk/test_other_generators.py::test_openapi_generator_makes_a_working_python_client"
    )
BLOCKS_RUN_BY["sdks", "Another generator for TypeScript", "sh"] = (
    "sdk/test_other_generators.py::test_hey_api_makes_a_working_typescript_client"
)
for heading in ("Turn on OpenTelemetry in Python", "pydantic-ai", "OpenAI SDK"):
    BLOCKS_RUN_BY["record-your-agent", heading, "python"] = (
        "traces/test_real_senders.py::test_the_program_in_the_docs_is_recorded"
    )

# Each needs a framework that the tests do not install. scripts/frameworks installs them and runs these.
NEEDS_A_FRAMEWORK = {
    ("record-your-agent", "OpenAI Agents", "python"),
    ("record-your-agent", "LangGraph and LangChain", "python"),
    ("record-your-agent", "Strands", "python"),
    ("record-your-agent", "Langfuse SDK", "python"),
    ("record-your-agent", "Vercel AI SDK", "js"),
}


def keys_of(block):
    return {(block.page, block.heading, block.language), (block.page, None, block.language)}


def is_run_elsewhere(block):
    return bool(keys_of(block) & (BLOCKS_RUN_BY.keys() | NEEDS_A_FRAMEWORK))


def without_excepted_lines(code):
    starts = (*CANNOT_RUN, *LINES_RUN_BY)
    return "".join(line for line in code.splitlines(keepends=True) if not line.startswith(starts))
