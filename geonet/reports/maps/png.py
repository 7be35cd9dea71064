"""A plan's still map as a PNG, drawn without a browser."""

import io
import warnings

import numpy as np
import pandas as pd
import shapely
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.style import context

from geonet.analysis.footprint import Footprint
from geonet.core.errors import InputError
from geonet.planning.plan.result import PlanData
from geonet.reports.maps.colours import site_colours
from geonet.reports.maps.flows import plant_places
from geonet.reports.maps.geometry import paths_of
from geonet.reports.maps.marks import HALO_PX, SEA, Dots, Drawing, Label, Shapes
from geonet.reports.maps.routes import routes_by_mode
from geonet.reports.maps.still import WIDTH, territory_drawing

_POINTS_PER_INCH = 72  # A drawing's pixel is drawn as one point.
_WIDTHS_PX = range(200, 10_001)
# DejaVu Sans comes with Matplotlib. The rest have the scripts that it lacks.
_FONTS = (
    *("DejaVu Sans", "Noto Sans CJK SC", "Microsoft YaHei", "Malgun Gothic", "Nirmala UI"),
    *("Hiragino Sans", "Arial Unicode MS"),
)


def plan_png(
    plan: PlanData | Footprint,
    width: int = 2400,
    *,
    aspect: float | None = None,
    site: str | None = None,
    routes: bool = True,
) -> bytes | None:
    """The plan's map, `width` pixels wide; None if no place has a location.

    Parameters
    ----------
    aspect
        Width over height, to fill a frame on a slide. By default the network's shape decides.
    site
        The id of an open site, to draw only it and its customers.
    routes
        Whether to trace the routes of a whole plan. A footprint has no routes or plants.
    """
    if width not in _WIDTHS_PX or not (aspect is None or 0.25 <= aspect <= 4):
        raise InputError(
            f"A map cannot be {width} pixels wide with an aspect of {aspect}. Give a width "
            f"from {_WIDTHS_PX[0]} to {_WIDTHS_PX[-1]:,} and an aspect from 0.25 to 4."
        )
    customers, sites, plants, lines = plan.customers, plan.sites, None, None
    if site is not None:
        customers, sites = _customers_of(plan, site), sites[sites["id"] == site]
    elif isinstance(plan, PlanData):
        plants, lines = plant_places(plan), routes_by_mode(plan) if routes else None
    heights = (360, 800) if aspect is None else (WIDTH / aspect, WIDTH / aspect)
    colours = site_colours(plan.sites)
    drawing = territory_drawing(customers, sites, colours, heights, plants=plants, routes=lines)
    if drawing is None:
        return None
    return png_of(drawing, width, round(width / (aspect or drawing.width / drawing.height)))


def _customers_of(plan: PlanData | Footprint, site: str) -> pd.DataFrame:
    if site not in plan.open_sites:
        raise InputError(f"The plan has no open site '{site}'. Give the id of one that is open.")
    is_own = plan.customers["site"] == site
    if isinstance(plan, PlanData):
        sent = plan.flows.query("origin_type == 'site' and destination_type == 'customer'")
        is_own |= plan.customers["id"].isin(sent.loc[sent["origin"] == site, "destination"])
    return plan.customers[is_own].assign(site=site)


def png_of(drawing: Drawing, width: int, height: int) -> bytes:
    """A drawing at a size in pixels."""
    dpi, file = _POINTS_PER_INCH * width / drawing.width, io.BytesIO()
    installed = set(font_manager.get_font_names())
    fonts = [name for name in _FONTS if name in installed]
    # The default style, since a notebook may have set another.
    with context(["default", {"font.family": fonts}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(((width + 0.01) / dpi, (height + 0.01) / dpi), dpi, facecolor=SEA)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, drawing.width), ylim=(drawing.height, 0))
        axes.set_axis_off()
        for order, mark in enumerate(drawing.marks):
            if isinstance(mark, Shapes):
                _draw_shapes(axes, mark, order)
            elif isinstance(mark, Dots):
                x, y = mark.centres.T
                axes.scatter(x, y, mark.diameter**2, mark.colour, linewidths=0, zorder=order)
            else:
                _draw_label(axes, mark, order)
        figure.savefig(file, format="png")
    return file.getvalue()


def _draw_shapes(axes: Axes, mark: Shapes, order: int) -> None:
    # Holes must wind against their outlines to stay empty.
    coordinates, sizes, _ = paths_of(shapely.orient_polygons(mark.shapes))
    if not len(coordinates):
        return
    codes = np.full(len(coordinates), Path.LINETO)
    codes[np.cumsum(sizes) - sizes] = Path.MOVETO
    patch = PathPatch(
        Path(coordinates, codes),
        facecolor=mark.fill,
        edgecolor=mark.stroke,
        linewidth=mark.width,
        linestyle=(0, [length / mark.width for length in mark.dashes]) if mark.dashes else "-",
        joinstyle="round",
        capstyle="round",
        snap=False,
        zorder=order,
    )
    axes.add_artist(patch)


def _draw_label(axes: Axes, label: Label, order: int) -> None:
    axes.text(
        label.x,
        label.y,
        label.text,
        size=label.size,
        color=label.colour,
        weight="bold" if label.is_bold else "normal",
        horizontalalignment={"start": "left", "middle": "center", "end": "right"}[label.anchor],
        parse_math=False,
        path_effects=[withStroke(linewidth=HALO_PX, foreground="#ffffffcc")],
        zorder=order,
    )
