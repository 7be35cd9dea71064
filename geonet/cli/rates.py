"""`geonet rates`."""

from pathlib import Path
from typing import Annotated

import typer

from geonet.cli import options
from geonet.cli.printing import echo_text
from geonet.cli.terminal import show_doubts
from geonet.core.doubts import refuse_doubts
from geonet.core.progress import log


def rates(
    bills: Annotated[
        Path,
        typer.Argument(metavar="BILLS", help="Shipments, with the freight that they paid."),
    ],
    *,
    price: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Other shipments, to price by the tariff.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column", metavar="NAME=HEADER", help="Your header for a column: weight_lb=Billed."
        ),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="A key under bills, price, units or roads: bills.sheet=2024.",
        ),
    ] = None,
    strict: options.Strict = False,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Fit a tariff to your freight bills, and price other shipments by it."""
    from geonet import api
    from geonet.api.freight_rates import PAGE, PRICED, RATES
    from geonet.core.result_folder import require_free

    tables = ("bills.", "price.")
    mapped = [text if text.startswith(tables) else f"bills.{text}" for text in columns or ()]
    overrides = options.overrides_from(assignments, mapped)
    require_free(out, (PAGE, RATES, *[PRICED] * bool(price)))
    log.info("Reading %s", bills)
    fitted = api.rates(bills, price, overrides=overrides)
    for note in fitted.notes:
        log.info("%s", note)
    for warning in fitted.warnings:
        log.warning("%s", warning)
    if strict:
        refuse_doubts(fitted.doubts)
    show_doubts(fitted.doubts)
    fitted.save(out)
    echo_text(f"{fitted}\nSee {out / PAGE}. A study takes {out / RATES} as its `rates`.")
    if price:
        echo_text(f"The prices are in {out / PRICED}.")
