"""`python -m spanflow`."""

from spanflow.cli import main

main()
