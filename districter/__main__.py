"""`python -m districter` is `districter`."""

from districter import main

main()
