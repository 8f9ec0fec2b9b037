"""`python -m epiecon`."""

from epiecon.cli.main import main

main()
