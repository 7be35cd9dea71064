"""The rates table."""

import pandas as pd

from geonet.study.cells.measures import Measures
from geonet.study.tables.opening import Opener


def read_rate_card(opener: Opener, measures: Measures) -> pd.DataFrame | None:
    """The study's rate card, in the columns of `freight.cards`."""
    return None
