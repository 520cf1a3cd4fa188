"""The generator is in src/replay_contract_tools."""
