from replay_conformance.cli import main

main()
