"""What differs between two plans, in words."""

from typing import NamedTuple

import pandas as pd

from geonet.analysis.compare import moved_customers
from geonet.analysis.footprint import Footprint
from geonet.core.errors import listing
from geonet.reports.pages.wording import counted, is_nil, number, portion, signed


class Change(NamedTuple):
    """The names of the sites that open and close, and the customers that move."""

    opens: list[str]
    closes: list[str]
    moved: pd.DataFrame
    moved_share: float  # of demand
    co2_tonnes: float

    @classmethod
    def between(cls, before: Footprint, after: Footprint) -> "Change":
        """From one plan to the other."""
        opens, closes = (
            sorted(one.sites["name"][one.sites["id"].isin({*one.open_sites} - {*other.open_sites})])
            for one, other in ((after, before), (before, after))
        )
        moved = moved_customers(before, after)
        share = moved["demand"].sum() / (after.summary["demand"] or 1)
        return cls(opens, closes, moved, share, after.co2_tonnes - before.co2_tonnes)

    def sentences(self, most_names: int = 12) -> str:
        """All of it."""
        co2 = signed(number(self.co2_tonnes))
        sentences = [
            f"Opens {listing(self.opens, most_names)}." * bool(self.opens),
            f"Closes {listing(self.closes, most_names)}." * bool(self.closes),
            self.movers(),
            "CO₂ stays the same." if is_nil(co2) else f"CO₂ changes by {co2} t.",
        ]
        return " ".join(filter(None, sentences))

    def movers(self) -> str:
        """How many customers move, with how much demand."""
        if not (count := len(self.moved)):
            return "No customer changes site."
        verb, share = "changes" if count == 1 else "change", portion(self.moved_share)
        return f"{counted(count, 'customer')} {verb} site, with {share} of demand."

    def clause(self) -> str:
        """`opens 2 sites, closes 1 site and moves 40% of demand`."""
        share = portion(self.moved_share, 0 if self.moved_share >= 0.01 else 2)
        parts = [
            f"opens {counted(len(self.opens), 'site')}" * bool(self.opens),
            f"closes {counted(len(self.closes), 'site')}" * bool(self.closes),
            "keeps the same sites" * (not self.opens and not self.closes),
            f"moves {share} of demand" if len(self.moved) else "moves no customer",
        ]
        return listing(list(filter(None, parts)))
