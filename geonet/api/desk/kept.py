"""A solved plan, kept in its run's folder for later differences, comparisons and slides.

It is a pickle that only a worker writes, and only a cache: the result files are the record.
"""

import pickle
from dataclasses import replace
from pathlib import Path

import pandas as pd

from geonet.analysis.footprint import Footprint, read_footprint
from geonet.api.desk.layout import RESULTS
from geonet.core.errors import InputError
from geonet.core.files import replacing
from geonet.core.version import __version__
from geonet.planning.plan.result import PlanData
from geonet.study.editing import without_history

_PLAN = f"plan-{__version__}-{pd.__version__}.pickle"


def keep(plan: PlanData, folder: Path) -> None:
    """Without the order lines, which may be millions and which no page needs."""
    today = plan.today and replace(plan.today, study=without_history(plan.today.study))
    with replacing(folder / _PLAN) as draft:
        draft.write_bytes(
            pickle.dumps(replace(plan, study=without_history(plan.study), today=today))
        )


def kept_plan(folder: Path) -> PlanData | None:
    """None if another version solved it, or its run is gone."""
    try:
        plan: PlanData = pickle.loads((folder / _PLAN).read_bytes())
    except (OSError, pickle.UnpicklingError, AttributeError, ImportError, EOFError):
        return None
    return plan


def kept_footprint(folder: Path, name: str = "") -> Footprint | None:
    """None if the run is gone, or has no plan."""
    if (plan := kept_plan(folder)) is not None:
        return Footprint.of(plan, name)
    try:
        return read_footprint(folder / RESULTS, name)
    except InputError:
        return None


def titled(plan: PlanData, title: str) -> PlanData:
    """The plan with another heading on its pages."""
    today = plan.today and titled(plan.today, title)
    return replace(plan, study=plan.study.with_overrides({"name": title}), today=today)
