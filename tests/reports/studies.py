"""Studies whose reports can be checked by hand."""

import html
import re

import pandas as pd

import geonet
from tests.small_studies import on_a_line


def text_of(path):
    """A page's words, with a space for each tag."""
    words = re.sub(r"(?s)<(script|style|svg).*?</\1>|<[^>]+>", " ", path.read_text("utf-8"))
    return " ".join(html.unescape(words).split())


def moving(opening=150, closing=30, **settings):
    """Today A serves all for 100 + 400 a year. A and C cost 200 + 100, once C is opened."""
    study = on_a_line(current=("A", "A", "A"), **settings)
    sites = pd.DataFrame(
        {
            "id": list("ABC"),
            "status": ["existing", "closed", "candidate"],
            "fixed_cost": 100,
            "opening_cost": [None, None, opening],
            "closing_cost": [closing, None, None],
        }
    )
    return study.with_overrides({"sites": sites})


def billed():
    """As `moving`. Lanes that the model prices at 100 and 300 were billed 125 and 375."""
    demand = pd.DataFrame(
        {"id": list("abc"), "demand": 10, "current_site": "A", "freight_paid": [None, 125, 375]}
    )
    return moving().with_overrides({"demand": demand})


def bakery(**settings):
    """A mill in Canada sends 20 of flour to an oven, which makes 10 of bread for one customer.

    The flour pays 20 x 1 in freight, 7 for its lane, and 20 x 5 x 10% = 10 in duty.
    """
    toronto, buffalo = {"lat": 43.65, "lon": -79.38}, {"lat": 42.89, "lon": -78.88}
    ohio = {"lat": 39.96, "lon": -83.0, "country": "US"}
    oven = buffalo | {"country": "US", "recipe": "bake", "status": "candidate", "group": "ovens"}
    return geonet.Study(
        demand=[ohio | {"id": "shop", "product": "bread", "demand": 10}],
        sites=[ohio | {"id": "depot", "fixed_cost": 100}],
        plants=[
            toronto | {"id": "mill", "country": "CA", "product": "flour"},
            oven | {"id": "oven", "fixed_cost": 50, "capacity": 40},
            oven | {"id": "dear oven", "fixed_cost": 80, "capacity": 40},
        ],
        products=[{"id": "flour", "value": 5}, {"id": "bread", "value": 20}],
        recipes=[
            {"recipe": "bake", "product": "flour", "quantity": -2},
            {"recipe": "bake", "product": "bread", "quantity": 1},
        ],
        duties=[{"origin_country": "CA", "destination_country": "US", "rate": 0.1}],
        lanes=[
            *(
                lane
                for each in ("oven", "dear oven")
                for lane in (
                    {"origin": "mill", "destination": each, "unit_cost": 1, "fixed_cost": 7},
                    {"origin": each, "destination": "depot", "unit_cost": 2},
                )
            ),
            {"origin": "depot", "destination": "shop", "unit_cost": 3},
        ],
        **{
            "name": "Bakery",
            "roads": "great-circle",
            "units": {"flow": "pallets"},
            "rules": {"groups": [{"group": "ovens", "site_count": [1, 2]}]},
            "solver": {"gap": 0},
            **settings,
        },
    )
