from replay_impl.cli.main import main

main()
