"""Two plans on one offline page, with a swipe between them."""

from collections.abc import Sequence

import pandas as pd
from markupsafe import Markup

from geonet.analysis.footprint import Footprint
from geonet.core.errors import InputError
from geonet.planning.plan.result import PlanData
from geonet.reports.change import Change
from geonet.reports.maps.routes import routes_by_mode
from geonet.reports.maps.scene import Scene
from geonet.reports.pages.render import asset, leaflet, script_json
from geonet.reports.phrases import wording_of

_PAGE = Markup(
    '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
    '<meta name="viewport" content="width=device-width, initial-scale=1">'
    '<link rel="icon" href="data:,"><title>{title}: map</title><style>{style}</style></head>'
    '<body class="comparison"><header><h1>{title}</h1><p>{lead}</p></header><main></main>'
    "<script>{leaflet}\n</script><script>{script}\ngeonetComparison({data});</script></body></html>"
)


def comparison_map(
    before: PlanData | Footprint, after: PlanData | Footprint, names: Sequence[str] | None = None
) -> str:
    """The page's HTML. Solved plans bring their routes and filters; footprints have none."""
    plans = (before, after)
    footprints = [
        Footprint.of(plan, name) if isinstance(plan, PlanData) else plan.named(name)
        for plan, name in zip(plans, names or ("Before", "After"), strict=True)
    ]
    if len(currencies := {each.summary["currency"] for each in footprints}) > 1:
        raise InputError(
            f"These plans cannot be compared: they are in {' and '.join(sorted(currencies))}."
        )
    plants = [plan.study.plants for plan in plans if isinstance(plan, PlanData)]
    plants = [table for table in plants if table is not None]
    wording = wording_of(footprints[0].summary)
    scene = Scene.of(footprints, wording, pd.concat(plants) if plants else None)
    for plan, footprint in zip(plans, footprints, strict=True):
        if isinstance(plan, PlanData):
            scene.add_plan(footprint, routes=routes_by_mode(plan), solved=plan)
        else:
            scene.add_plan(footprint)
    return str(
        _PAGE.format(
            title=f"{footprints[0].name} against {footprints[1].name}",
            lead=_movers(*footprints),
            style=Markup(leaflet("css") + asset("map.css")),
            leaflet=Markup(leaflet("js")),
            script=Markup(asset("map.js")),
            data=script_json(scene.data),
        )
    )


def _movers(before: Footprint, after: Footprint) -> str:
    change = Change.between(before, after)
    if change.moved.empty:
        return change.movers()
    return f"{change.movers()} Those that move are hatched or ringed, and the rest are pale."
