"""Where `replay` starts."""

import sys


def main() -> None:
    # The other commands import generated code, which this one must be able to write anew.
    if sys.argv[1:2] == ["contracts"]:
        from replay_contract_tools.cli import app

        app(sys.argv[2:], prog_name="replay contracts")
    else:
        from replay_impl.cli.main import main as run_any_command

        run_any_command()


if __name__ == "__main__":
    main()
