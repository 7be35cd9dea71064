"""The products of a study, and the recipes that turn some into others."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.study.settings.root import Units
from geonet.study.study import Study
from geonet.study.vocabulary.units import flow_size


class Cargo(NamedTuple):
    """One unit of a product."""

    pallets: float
    kg: float
    m3: float  # 0 if unknown
    value: float  # NaN if unknown


def product_names(study: Study) -> list[str]:
    """Those that customers name, in order, and then the others that recipes do."""
    wanted = sorted(study.demand["product"].unique())
    made = set() if study.recipes is None else set(study.recipes["product"])
    return [*wanted, *sorted(made - set(wanted))]


def cargoes_of(study: Study, products: list[str]) -> list[Cargo]:
    """One unit of each product."""
    units = study.settings.units
    pallets = units.pallets_in(study.flow_unit or "pallets")
    usual = {"weight_kg": pallets * units.kg_per_pallet, "volume_m3": 0.0}
    table = pd.DataFrame(np.nan, products, ["weight_kg", "volume_m3", "value"])
    if study.products is not None:
        table = study.products.set_index("id").reindex(table.index)[table.columns]
    return [Cargo(pallets, *row) for row in table.fillna(usual).to_numpy().tolist()]


def knows_pallets(flow_unit: str | None, units: Units) -> bool:
    """False for a weight that only a guess puts on pallets: its room should then limit nothing."""
    is_weight = flow_size(flow_unit or "pallets").base in ("kg", "litres")
    return not is_weight or "kg_per_pallet" in units.model_fields_set


def recipe_matrix(study: Study, rows: pd.DataFrame, products: list[str]) -> FloatArray:
    """(plant rows, products): what one run makes, or uses up if negative. 0 without a recipe."""
    if study.recipes is None:
        return np.zeros((len(rows), len(products)))
    net = study.recipes.pivot_table("quantity", "recipe", "product", "sum")
    return np.asarray(net.reindex(index=rows["recipe"], columns=products).fillna(0.0))


def most_runs(recipes: FloatArray, wanted: FloatArray, forced: FloatArray) -> FloatArray:
    """More runs of each recipe than some best plan makes.

    `wanted` is the demand for each product, and `forced` the runs that minimums may call for.
    Each recipe is taken to make all that is needed of each of its outputs.
    """
    made, used = np.maximum(recipes, 0), np.maximum(-recipes, 0)
    per_unit = np.divide(1, made, out=np.zeros_like(made), where=made > 0)
    needed, more = np.zeros(len(wanted)), wanted + forced @ used
    for _ in range(1000):  # Round a loop the need shrinks, unless the loop is of no use.
        needed += more
        more = np.array(
            [(per_unit * used[:, [at]]).max(axis=0, initial=0) @ more for at in range(len(more))]
        )
        if more.sum() <= 1e-9 * needed.sum() or needed.sum() > 1e6 * (wanted.sum() + 1):
            break
    return np.asarray(forced + per_unit @ needed * (1 + 1e-6))
