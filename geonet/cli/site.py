"""`geonet site`: the models of one building, each run on a case's file."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from geonet.cli.printing import echo_text
from geonet.core.progress import log

site = typer.Typer(no_args_is_help=True, help="Design and cost one site.", rich_markup_mode=None)

_COMMANDS = {
    "rank": "Rank places by what one warehouse would cost to run there.",
    "relocate": "Make the business case for moving a warehouse.",
    "size": "Choose order quantities, reorder points and capacity together.",
    "layout": "Find the cheapest rack hall and container yard for a capacity.",
    "lease": "Compare leasing, building and buying by present worth.",
    "share": "Arrange several tenants on one floor for the least travel.",
}
Config = Annotated[
    Path, typer.Argument(metavar="CONFIG.yaml", help="The case. config/site has an example.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")]
Folder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Also write a page, the JSON and a CSV here."),
]


def _command(name: str) -> Callable[..., None]:
    def run(config: Config, as_json: AsJson = False, out: Folder = None) -> None:
        from geonet.api.site_cases import SiteCase

        result = SiteCase(name, config)
        if out is not None:
            paths = result.save(out)
            log.info("Wrote %s in %s", ", ".join(path.name for path in paths), out)
        echo_text(result.as_json() if as_json else str(result))

    return run


for _name, _summary in _COMMANDS.items():
    site.command(_name, help=_summary)(_command(_name))
