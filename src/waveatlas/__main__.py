from waveatlas.cli import main

main()
