"""`geonet site`."""

import typer

site = typer.Typer(no_args_is_help=True, help="Design and cost one site.", rich_markup_mode=None)
