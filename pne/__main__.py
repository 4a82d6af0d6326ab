"""`python -m pne` is the `pne` command."""

from pne.cli import main

main(prog_name="pne")
