"""Variants of a study whose tables differ, for analyses that ask "what if"."""

import copy
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geonet.study.study import Amendment, Study

_OF_A_CANDIDATE = {"status": "candidate", "located_by": "coordinates", "delivers": True}


def with_tables(study: Study, **tables: Any) -> Study:
    """The study with some tables replaced by ones already in their canonical columns."""
    edited = copy.copy(study)
    edited._tables = replace(study._tables, **tables)
    return edited


def amended(study: Study, amend: Amendment) -> Study:
    """The study with a change to its tables that lasts through every later override."""
    edited = copy.copy(study)
    edited._findings = study._findings.branched()
    edited._tables = amend(study._tables, edited._findings)
    edited._findings.raise_faults()
    edited._amendments = (*study._amendments, amend)
    return edited


def with_site_values(study: Study, site: str, **values: Any) -> Study:
    """The study with some of one site's figures changed."""
    sites = study.sites
    for column, value in values.items():
        sites[column] = sites[column].mask(sites["id"] == site, value)
    return with_tables(study, sites=sites)


def candidates_like(sites: gpd.GeoDataFrame, places: pd.DataFrame) -> gpd.GeoDataFrame:
    """Rows for a sites table from `id, name, lat, lon` and any other of its columns."""
    blank = {
        column: "" if pd.api.types.is_string_dtype(sites[column].dtype) else np.nan
        for column in sites.columns.drop("geometry")
    }
    given = {column: places[column].to_numpy() for column in places if column in blank}
    rows = pd.DataFrame(blank | _OF_A_CANDIDATE | given)
    return gpd.GeoDataFrame(rows, geometry=shapely.points(rows["lon"], rows["lat"]), crs=4326)


def without_history(study: Study) -> Study:
    """The study without its order lines: enough to report a plan, but not to price one."""
    edited = with_tables(study, history=None)
    edited._findings = replace(study._findings, read_so_far=None)
    return edited
