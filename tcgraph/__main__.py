from tcgraph.cli import main

main()
