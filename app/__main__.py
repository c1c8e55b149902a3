"""`python -m app` is `districter`."""

from app.cli import main

main()
