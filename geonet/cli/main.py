"""The `geonet` command: lists the sub-commands and turns errors into messages and exit statuses."""

import gc
import os
import sys

import typer

from geonet.cli.analyses import compare, explain, frontier, sensitivity
from geonet.cli.check import check
from geonet.cli.clusters import clusters
from geonet.cli.greenfield import greenfield
from geonet.cli.groups import with_groups
from geonet.cli.init import init
from geonet.cli.matrix import matrix
from geonet.cli.printing import tolerate_any_text
from geonet.cli.rates import rates
from geonet.cli.serve import serve
from geonet.cli.site import site
from geonet.cli.solve import baseline, solve
from geonet.cli.terminal import show_error, show_progress
from geonet.core.errors import GeonetError
from geonet.core.first_run import must_compile
from geonet.core.progress import log
from geonet.core.version import __version__

INTERRUPTED = 130
_SOLVING = ("solve", "baseline", "compare", "frontier", "sensitivity", "explain")

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(__version__)
        raise typer.Exit


@app.callback()
def start(
    context: typer.Context,
    quiet: bool = typer.Option(False, "--quiet", "-q", help="Show warnings only."),
    version: bool = typer.Option(
        False, "--version", help="Show the version.", callback=_print_version, is_eager=True
    ),
) -> None:
    """Design distribution networks: where to put warehouses, and what each will cost."""
    show_progress(quiet=quiet)
    if context.invoked_subcommand in _SOLVING and "--help" not in sys.argv and must_compile():
        log.info("This first run compiles geonet for your machine, which takes about half a minute")


for command in (
    init,
    check,
    baseline,
    solve,
    compare,
    frontier,
    sensitivity,
    explain,
    clusters,
    greenfield,
    matrix,
    rates,
    serve,
):
    app.command()(with_groups(command))
app.add_typer(site, name="site")


def run() -> None:
    """Run the command line."""
    # Imports make a great many lasting objects, which the usual pace would sweep again and again.
    gc.set_threshold(100_000)
    # geonet keeps the cores busy itself, and idle BLAS threads would spin beside it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    tolerate_any_text()
    try:
        app(prog_name="geonet")
    except GeonetError as error:
        show_error(error)
        sys.exit(error.exit_status)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        gc.freeze()  # Spares the last sweeps at exit.
