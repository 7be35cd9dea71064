"""A plan's folium map, with every script and outline inside it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import folium
import numpy as np
from branca.element import Element, Figure, MacroElement
from markupsafe import escape

from geonet.analysis.footprint import Footprint
from geonet.planning.plan.result import PlanData
from geonet.reports.maps.routes import routes_by_mode
from geonet.reports.maps.scene import Scene
from geonet.reports.pages.render import asset, leaflet, script_json
from geonet.reports.phrases import wording_of


class _Verbatim(Element):
    """Markup that folium must not treat as a template: it holds users' text."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **_: Any) -> str:
        return self._text


class _SceneLayer(MacroElement):
    def __init__(self, data: dict[str, Any]) -> None:
        Element.__init__(self)
        self._name, self._data = "scene", data

    def render(self, **_: Any) -> str:
        name = cast(folium.Map, self._parent).get_name()
        call = f"geonetMap({name}, {script_json(self._data)}, {{ fillsPage: true }});"
        script = _Verbatim(f"{asset('map.js')}\n{call}")
        cast(Figure, self.get_root()).script.add_child(script, name=self.get_name())
        return ""


def plan_scene(plan: PlanData, pages: Mapping[str, str] | None = None) -> Scene:
    """One plan with its routes."""
    footprint = Footprint.of(plan)
    scene = Scene.of([footprint], wording_of(footprint.summary), plan.study.plants)
    scene.add_plan(footprint, routes=routes_by_mode(plan), pages=pages, solved=plan)
    return scene


def plan_map(plan: PlanData) -> folium.Map:
    """The map of a plan that has no saved pages to link to."""
    return folium_map(plan_scene(plan).data)


def folium_map(data: dict[str, Any]) -> folium.Map:
    """A scene as a folium map."""
    import xstatic.pkg.jquery as jquery

    drawn = folium.Map(
        np.mean(data["bounds"], axis=0).tolist(), tiles=None, zoom_snap=0.25, font_size="13px"
    )
    drawn.default_js, drawn.default_css, drawn.glyphicons_css = [], [], ""
    # folium's own popups need jQuery, should a user add some.
    scripts = leaflet("js"), (Path(jquery.BASE_DIR) / "jquery.min.js").read_text(encoding="utf-8")
    head = (
        f'<title>{escape(data["plans"][0]["name"])}: map</title><link rel="icon" href="data:,">'
        f"<style>{leaflet('css')}{asset('map.css')}</style>"
        + "".join(f"<script>{script}\n</script>" for script in scripts)
    )
    cast(Figure, drawn.get_root()).header.add_child(_Verbatim(head), name="geonet")
    drawn.add_child(_SceneLayer(data))
    return drawn
