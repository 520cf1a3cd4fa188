"""What an SDK is made from."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CONTRACT = ROOT / "generated" / "replay_contracts" / "openapi" / "replay.json"
