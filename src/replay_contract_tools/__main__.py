from replay_contract_tools.cli import app

app(prog_name="replay contracts")
