from plp.cli.main import main

main()
