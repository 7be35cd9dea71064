"""The files that each job saves, so that a front can refuse a folder before any long work."""

from pathlib import Path

from geonet.core.result_folder import require_free


def claim(folder: Path, job: str, *, reports: bool = True, deck: bool = False) -> list[Path]:
    """The paths of the job's files, with the one to look at first, if none is someone else's."""
    names = _names(job, reports=reports, deck=deck)
    require_free(folder, names)
    return [folder / name for name in names]


def _names(job: str, *, reports: bool, deck: bool) -> list[str]:
    """Each job's modules are loaded only for that job."""
    match job:
        case "solve":
            from geonet.reports.results import DATA_FILES, DECK, REPORT_FILES

            return [*REPORT_FILES * reports, *DATA_FILES, *[DECK] * deck]
        case "compare":
            from geonet.reports.analyses import comparison

            return [*comparison.FILES, *[comparison.DECK] * deck]
        case "frontier":
            from geonet.reports.analyses import frontier

            return list(frontier.FILES)
        case "sensitivity":
            from geonet.reports.analyses import sensitivity

            return list(sensitivity.FILES)
        case "explain":
            from geonet.reports.analyses import explanation

            return list(explanation.FILES)
        case "greenfield":
            from geonet.reports.candidates import greenfield

            return [greenfield.PAGE, greenfield.DISTANCES, greenfield.SITES]
        case "clusters":
            from geonet.reports.candidates import clusters

            return [clusters.PAGE, clusters.RANKING, clusters.SITES]
    raise ValueError(f"There is no job '{job}'.")
