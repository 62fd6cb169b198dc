"""`python -m glme` is the `glme` command."""

from glme.cli import main

main()
