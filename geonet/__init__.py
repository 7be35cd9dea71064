"""Distribution network design: road distances, facility location, site design and maps."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geonet.core.errors import GeonetError, InfeasibleError, InputError, NoPlanError
from geonet.core.version import __version__

if TYPE_CHECKING:
    from geonet.api import (
        DistanceMatrix,
        Plan,
        Study,
        distance_matrix,
        highway_graph,
        load_study,
        rates,
        solve,
    )

__all__ = [
    "DistanceMatrix",
    "GeonetError",
    "InfeasibleError",
    "InputError",
    "NoPlanError",
    "Plan",
    "Study",
    "__version__",
    "distance_matrix",
    "highway_graph",
    "load_study",
    "rates",
    "solve",
]


def __getattr__(name: str) -> Any:
    # The API loads on first use, so that `geonet --help` answers at once.
    if name in __all__:
        return getattr(import_module("geonet.api"), name)
    raise AttributeError(f"module 'geonet' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
