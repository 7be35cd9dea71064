"""Every job that geonet does. `import geonet`, the terminal and the service all call these."""

from geonet.api.analyses import compare, explain, frontier, sensitivity
from geonet.api.freight_rates import rates
from geonet.api.inputs import check, greenfield
from geonet.api.plans import Plan, baseline, solve
from geonet.roads.matrix import DistanceMatrix, distance_matrix
from geonet.roads.sources.shipped import highway_graph
from geonet.study.load import load_study
from geonet.study.study import Study

__all__ = [
    "DistanceMatrix",
    "Plan",
    "Study",
    "baseline",
    "check",
    "compare",
    "distance_matrix",
    "explain",
    "frontier",
    "greenfield",
    "highway_graph",
    "load_study",
    "rates",
    "sensitivity",
    "solve",
]
