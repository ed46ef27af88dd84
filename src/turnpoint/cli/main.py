"""The `turnpoint` command. Each command imports what it needs when it runs."""

import gc
import logging
import os
import sys
from collections.abc import Callable

import typer

from turnpoint import prefect_defaults
from turnpoint.cli import (
    calibrate,
    diagnose,
    importing,
    jobs,
    reproduce,
    research,
    results,
    simulate,
    sources,
    sql,
    starting,
)
from turnpoint.cli.output import escape_what_the_console_lacks
from turnpoint.errors import TurnpointError, one_line

COMMANDS: dict[str, dict[str, Callable[..., None]]] = {
    "The monthly routine": {
        "import": importing.import_files,
        "run": jobs.run,
        "status": results.status,
        "explain": results.explain,
        "what-if": results.what_if,
        "report": results.report,
        "undo": importing.undo,
    },
    "Setting up": {
        "demo": starting.demo,
        "init": starting.init,
        "series": starting.series,
        "backfill": jobs.backfill,
        "sources": sources.sources,
        "search": sources.search,
        "notify": jobs.notify,
        "serve": jobs.serve,
    },
    "Research": {
        "sql": sql.sql,
        "screen": starting.screen,
        "compare": research.compare,
        "sweep": research.sweep,
        "revisions": research.revisions,
        "calibrate": calibrate.calibrate,
        "diagnose": diagnose.diagnose,
        "simulate": simulate.simulate,
        "reproduce": reproduce.reproduce,
    },
}
"""By the headings and in the order of `--help`."""

app = typer.Typer(
    help="Has the business cycle turned, and what would we have said on any past day?",
    add_completion=False,
    pretty_exceptions_enable=False,
)
for heading, commands in COMMANDS.items():
    for name, function in commands.items():
        app.command(name, rich_help_panel=heading)(function)


def main(arguments: list[str] | None = None) -> int:
    """Errors are one line on stderr. `TURNPOINT_TRACEBACK=1` shows where one arose."""
    arguments = sys.argv[1:] if arguments is None else arguments
    escape_what_the_console_lacks()
    # A run makes millions of small rows, and looking for cycles among them is time lost.
    gc.set_threshold(100_000, 50, 100)
    log = logging.getLogger("turnpoint")
    log.handlers, log.propagate = [logging.StreamHandler()], False
    if arguments[:1] != ["serve"]:
        prefect_defaults.apply(prefect_defaults.QUIET_CONSOLE)
    try:
        return app(arguments or ["--help"], prog_name="turnpoint", standalone_mode=False) or 0
    except BrokenPipeError:
        return 1
    except typer.Abort:
        return 130
    except Exception as error:
        if os.environ.get("TURNPOINT_TRACEBACK"):
            raise
        if usage := getattr(error, "format_message", None):
            error = TurnpointError(usage())
        print(f"turnpoint: {one_line(error)}", file=sys.stderr)
        return 2 if usage else 1
