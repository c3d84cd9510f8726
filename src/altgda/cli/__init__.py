"""The `altgda` command. Commands import what they need when they run, so `--help` is quick."""

import sys

import typer

from altgda.cli import games
from altgda.errors import InputError, SolverError

app = typer.Typer(
    help="Reproduce, check and extend the analysis of alternating gradient descent-ascent.",
    epilog="Exit status: 0 done, 1 a check failed or a target was missed, 2 bad input.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(games.solve)
app.command()(games.compare)


def main() -> None:
    try:
        app()
    except (InputError, OSError, SolverError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1 if isinstance(error, SolverError) else 2)
