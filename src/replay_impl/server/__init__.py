"""HTTP for every API: the Connexion pipeline, errors, and streamed responses."""

import warnings

# Connexion imports Starlette's test client, which warns about its own dependencies. Nothing here uses it.
warnings.filterwarnings("ignore", message="Using `httpx` with `starlette.testclient`")
