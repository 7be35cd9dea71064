"""The MILP's constraints, one function for each family. docs/model.md lists them by name.

i is a facility (a site in a stage), j a demand group, o one of a facility's options.
x, y, Y, v, z and e are the variables of `Columns`; d_j is a group's load.
"""

import numpy as np

from geonet.core.arrays import FloatArray, IntArray
from geonet.solver.milp.columns import Columns
from geonet.solver.milp.program import Rows, Terms
from geonet.solver.problem import Limits, Supply


def demand_served(columns: Columns) -> Rows:
    """Serve all of every group.

    sum_i x_ij = 1
    """
    terms = [Terms(columns.lane_group, columns.share, 1.0)]
    return Rows("demand_served", columns.problem.groups, terms, lower=1.0, upper=1.0)


def one_option(columns: Columns) -> Rows:
    """Run a site under one option at most, and under exactly one if it must be open.

    must_open_i <= sum_o y_o <= 1
    """
    terms = [Terms(columns.option_facility, columns.taken, 1.0)]
    must_open = columns.problem.must_open.ravel().astype(float)
    return Rows("one_option", columns.facilities, terms, lower=must_open, upper=1.0)


def open_to_serve(columns: Columns) -> Rows:
    """Ship only from open sites. One row for each lane makes the relaxation tight.

    x_ij <= Y_i
    """
    may_close = ~columns.problem.must_open.ravel()[columns.lane_facility]
    gated = columns.lane_facility[may_close], columns.share[may_close]
    return _gates("open_to_serve", columns, *gated, np.ones(may_close.sum()))


def open_to_send(columns: Columns, supply: Supply) -> Rows:
    """Supply others only from open sites, again with one row for each arc.

    z_a <= most_a Y_i
    """
    arc = np.flatnonzero(supply.is_sent)
    facility = columns.problem.facility_at(supply.tail[arc])
    may_close = ~columns.problem.must_open.ravel()[facility]
    arc, facility = arc[may_close], facility[may_close]
    return _gates("open_to_send", columns, facility, columns.flow[arc], supply.most[arc])


def _gates(
    name: str, columns: Columns, facility: IntArray, gated: IntArray, most: FloatArray
) -> Rows:
    row, can_open = np.arange(len(facility)), columns.opens[facility] >= 0
    opens = Terms(row[can_open], columns.opens[facility[can_open]], -most[can_open])
    return Rows(name, len(row), [Terms(row, gated, 1.0), opens], upper=0.0)


def site_open(columns: Columns) -> Rows:
    """Name the sum of a site's options, so that its lanes' rows need not list them all.

    Y_i = sum_o y_o
    """
    varied = columns.varied
    own = np.isin(columns.option_facility, varied)
    terms = [
        Terms(np.searchsorted(varied, columns.option_facility[own]), columns.taken[own], 1.0),
        Terms(np.arange(len(varied)), columns.opens[varied], -1.0),
    ]
    return Rows("site_open", len(varied), terms, lower=0.0, upper=0.0)


def site_capacity(columns: Columns) -> Rows:
    """Keep an open site within its capacity, and a closed site idle.

    throughput_i <= sum_o high_o y_o,  where throughput_i = sum_j d_j x_ij + transfers out of i
    """
    terms = [*columns.throughput, Terms(columns.option_facility, columns.taken, -columns.high)]
    return Rows("site_capacity", columns.facilities, terms, upper=0.0)


def min_throughput(columns: Columns) -> Rows:
    """Keep an open site at or above its least throughput.

    throughput_i >= sum_o low_o y_o
    """
    low = Terms(columns.option_facility, columns.taken, -columns.options.low)
    terms = [*columns.throughput, low] if columns.options.low.any() else []
    return Rows("min_throughput", columns.facilities if terms else 0, terms, lower=0.0)


def cost_curve(columns: Columns) -> list[Rows]:
    """Put all of a site's throughput on the option that it takes, to pay that unit cost.

    sum_o v_ob = throughput_i in band b;  v_ob <= most_b y_o;  low_o y_o <= sum_b v_ob <= high_o y_o
    """
    band, option, bands = columns.volume_band, columns.volume_option, columns.bands
    each, curved = np.arange(len(band)), np.flatnonzero(columns.is_curved)
    whole = [columns.banded, Terms(band, columns.volume, -1.0)]
    in_band = [
        Terms(each, columns.volume, 1.0),
        Terms(each, columns.taken[option], -bands.most[band]),
    ]

    def over(limit: FloatArray, options: IntArray) -> list[Terms]:
        own = np.isin(option, options)
        return [
            Terms(np.searchsorted(options, option[own]), columns.volume[own], 1.0),
            Terms(np.arange(len(options)), columns.taken[options], -limit[options]),
        ]

    late = curved[columns.options.low[curved] > 0]
    return [
        Rows("cost_curve", len(bands.most), whole, lower=0.0, upper=0.0),
        Rows("curve_band", len(each), in_band, upper=0.0),
        Rows("curve_piece", len(curved), over(columns.high, curved), upper=0.0),
        Rows("curve_start", len(late), over(columns.options.low, late), lower=0.0),
    ]


def site_count(columns: Columns) -> Rows:
    """Keep the number of open sites within its range in every stage.

    fewest <= sum_o y_o <= most
    """
    counted = columns.problem.counted[columns.options.site]
    terms = [Terms(columns.options.stage[counted], columns.taken[counted], 1.0)]
    fewest, most = columns.problem.site_count
    return Rows("site_count", columns.problem.stages, terms, float(fewest), float(most))


def joint_limits(columns: Columns, limits: Limits) -> Rows:
    """A family of rules that join sites, such as a carbon cap.

    a x + b y + c v + d z + f e <= bound
    """
    terms = [
        *columns.terms_of(limits.lanes, "lanes"),
        *columns.terms_of(limits.options, "options"),
        *columns.terms_of(limits.volumes, "volumes"),
        *columns.terms_of(limits.arcs, "arcs"),
        *columns.terms_of(limits.extras, "extras"),
    ]
    return Rows(limits.name, len(limits.bound), terms, upper=limits.bound)
