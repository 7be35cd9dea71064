"""Remedies for the rules on which sites, and how many, are open."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from geonet.core.errors import name_some
from geonet.planning.diagnosis.trial import Change, Fix, Remedy, Trial, setting
from geonet.study.editing import with_tables
from geonet.study.study import Study


def site_remedies(study: Study) -> Iterator[Remedy]:
    """One for each such rule that the study has."""
    rules = study.settings.rules
    if rules.site_count is not None:
        # A range and not a blank, which the objectives that need a count would refuse.
        yield Remedy("rules.site_count", setting("rules.site_count", [0, len(study.sites)]), _count)
    for status, least in (("open", _forced_open), ("closed", _forced_closed)):
        if getattr(rules, status) or any(
            (each["status"] == status).any() for each in _tables(study).values()
        ):
            yield Remedy(f"the sites that must be {status}", _freed(status), least)


def _tables(study: Study) -> dict[str, pd.DataFrame]:
    tables = {"sites": study.sites, "plants": study.plants}
    return {name: table for name, table in tables.items() if table is not None}


def _count(trial: Trial) -> Fix | None:
    given, problem = trial.study.settings.rules.site_count, trial.problem
    assert given is not None
    fewest, most = (given, given) if isinstance(given, int) else given
    is_site = problem.counted[problem.options.site]
    fixes: list[tuple[int, Fix]] = []
    # The fewest sites of all; then the fewest above the rule's range, and the most below it.
    for sign, allowed in ((1, (0, problem.sites)), (1, (fewest, problem.sites)), (-1, (0, most))):
        if allowed[0] > allowed[1]:
            continue
        counting = replace(trial.counting(np.where(is_site, sign, 0.0)), site_count=allowed)
        if (solution := trial.outcome(counting).solution) is not None:
            taken = problem.options.take(solution.options[is_site[solution.options]])
            counts = np.bincount(taken.stage, minlength=problem.stages)
            wider = [min(fewest, int(counts.min())), max(most, int(counts.max()))]
            count = int(counts[0]) if fewest == most and not np.ptp(counts) else wider
            sites = name_some(trial.network.site_ids(np.unique(taken.site))) or "no site"
            words = f"Set rules.site_count = {count}. A plan with {sites} works."
            fixes.append((wider[1] - wider[0], Fix(words, setting("rules.site_count", count))))
            if counts.min() > most:
                break
        elif not fixes:
            break
    return min(fixes, key=lambda found: found[0])[1] if fixes else None


def _freed(status: str, ids: list[str] | None = None) -> Change:
    """Make candidates of these sites, or all, that a rule or their status forces to `status`."""

    def free(study: Study) -> Study:
        tables = _tables(study)
        chosen = set(pd.concat(each["id"] for each in tables.values()) if ids is None else ids)
        kept = [site for site in getattr(study.settings.rules, status) if site not in chosen]
        for each in tables.values():
            each.loc[each["id"].isin(chosen) & (each["status"] == status), "status"] = "candidate"
        return with_tables(study, **tables).with_overrides({f"rules.{status}": kept})

    return free


def _fix(trial: Trial, status: str, site_numbers: np.ndarray) -> Fix:
    ids = list(trial.network.facilities["id"].iloc[site_numbers])
    listed = set(getattr(trial.study.settings.rules, status)) & set(ids)
    places = [f"rules.{status}"] * bool(listed)
    places += [
        f"the {name}' status"
        for name, table in _tables(trial.study).items()
        if (table["id"].isin(ids) & (table["status"] == status)).any()
    ]
    verb = "close" if status == "open" else "open"
    return Fix(f"Let {name_some(ids)} {verb} (see {' and '.join(places)}).", _freed(status, ids))


def _forced_open(trial: Trial) -> Fix | None:
    options = trial.problem.options
    forced = np.flatnonzero(
        trial.strict.network.facilities["must_open"] & ~trial.network.facilities["must_open"]
    )
    counting = trial.counting(np.where(np.isin(options.site, forced), -1.0, 0.0))
    if (solution := trial.outcome(counting).solution) is None:
        return None
    years_open = np.bincount(options.site[solution.options], minlength=trial.problem.sites)
    return _fix(trial, "open", forced[years_open[forced] < trial.problem.stages])


def _forced_closed(trial: Trial) -> Fix | None:
    strict = trial.strict.network
    shut_rows = strict.plant_rows["row"][~strict.plant_rows["may_open"]]
    is_barred = np.isin(
        trial.free.sites.row, [*np.flatnonzero(~strict.sizes["may_open"]), *shut_rows]
    )
    if (solution := trial.outcome(trial.counting(is_barred.astype(float))).solution) is None:
        return None
    needed = solution.options[is_barred[solution.options]]
    return _fix(trial, "closed", np.unique(trial.problem.options.site[needed]))
