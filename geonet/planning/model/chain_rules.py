"""The rules on recipes, groups and the use of lanes, as families of rows. See docs/model.md."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from geonet.planning.model.decisions import Decisions
from geonet.planning.model.rows import Family, handled, made, matrix, over_uses, sum_rows
from geonet.planning.network.facilities import in_group
from geonet.solver.problem import Limits
from geonet.study.settings.rules import GroupRule, count_range


def recipe_output(model: Decisions) -> Iterator[Limits]:
    """What a plant has of a product <= what its runs make. The rest is discarded."""
    if model.arcs is None or model.runs.empty:
        return
    outputs = model.arcs[model.arcs["kind"] == "output"].reset_index(names="arc")
    outputs = outputs[["arc", "site", "product", "period"]].reset_index(names="row")
    pairs = outputs.merge(model.runs.reset_index(names="run"), on=["site", "period"])
    amount = model.network.recipes[pairs["plant_row"], pairs["product"]].clip(min=0)
    yield Limits(
        name="recipe_output",
        bound=np.zeros(len(outputs)),
        arcs=matrix(len(outputs), len(model.arcs), outputs["row"], outputs["arc"], 1),
        extras=matrix(len(outputs), model.extras, pairs["row"], pairs["run"], -amount),
    )


def lane_switches(model: Decisions) -> Iterator[Limits]:
    """A lane carries nothing unless it is switched on, and then at least its `min_if_used`."""
    switches, uses, first = model.switches.table, model.switches.uses, len(model.runs)
    if switches.empty:
        return
    row, most = np.arange(len(uses)), uses["most"].to_numpy()
    yield Limits(
        name="lane_in_use",
        bound=np.zeros(len(uses)),
        extras=matrix(len(uses), model.extras, row, first + uses["switch"], -most),
        **over_uses(model, uses.assign(row=row, amount=1.0), len(uses)),
    )
    least, uses = switches["least"][switches["least"] > 0], uses[uses["least"] > 0]
    uses = uses.assign(row=least.index.get_indexer(uses["switch"]), amount=-uses["amount"])
    yield Limits(
        name="lane_min_if_used",
        bound=np.zeros(len(least)),
        extras=matrix(len(least), model.extras, range(len(least)), first + least.index, least),
        **over_uses(model, uses, len(least)),
    )


def group_limits(model: Decisions, rules: Sequence[GroupRule]) -> Iterator[Family]:
    """Four families, each with one figure of the rules, which own their rows by number."""
    network = model.network
    members = [in_group(network.sizes, rule.group) for rule in rules]
    counts = [count_range(rule.site_count, len(network.facilities)) for rule in rules]
    figures: dict[str, list[float | None]] = {
        "group_least_sites": [fewest or None for fewest, _ in counts],
        "group_most_sites": [
            most if most < each.sum() else None
            for (_, most), each in zip(counts, members, strict=True)
        ],
        "group_min_throughput": [rule.min_throughput or None for rule in rules],
        "group_max_throughput": [rule.max_throughput for rule in rules],
    }
    for (name, limits), sign in zip(figures.items(), (-1, 1, -1, 1), strict=True):
        if owners := [number for number, limit in enumerate(limits) if limit is not None]:
            weights = sign * sparse.csr_array(np.array([members[at] for at in owners], dtype=float))
            terms = _open(model, weights) if name.endswith("sites") else _through(model, weights)
            owner = np.repeat(owners, next(iter(terms.values())).shape[0] // len(owners))
            bound = sign * np.array(limits, dtype=float)[owner]
            yield Family(Limits(name=name, bound=bound, **terms), owner)


def _open(model: Decisions, weights: sparse.csr_array) -> dict[str, sparse.csr_array]:
    options, stages = model.sites.options, model.network.horizon.stages
    real = np.flatnonzero(model.sites.row >= 0)
    row = options.site[real] * stages + options.stage[real]
    is_open = matrix(weights.shape[1] * stages, len(options), row, real, 1)
    return sum_rows(weights, stages, {"options": is_open})


def _through(model: Decisions, weights: sparse.csr_array) -> dict[str, sparse.csr_array]:
    """Sites count what they handle, and plants what they make."""
    network, periods = model.network, model.network.horizon.periods
    members = np.unique(weights.indices)
    terms = sum_rows(weights, periods, handled(model, members[members < len(network.sites)]))
    of_rows = weights[:, network.plant_rows["site"].to_numpy(int)]
    for kind, part in sum_rows(of_rows, periods, made(model)).items():
        terms[kind] = terms[kind] + part if kind in terms else part
    return terms
