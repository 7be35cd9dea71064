"""The names in a run's folder: its results, and beside them what the page draws."""

RESULTS = "results"  # what the command line would write
ROUTES, COMPARISON = "routes.json", "comparison.json"


def view_name(reference: str | None) -> str:
    """The file of a plan's view, set against the run `reference`."""
    return f"view-{reference or 'alone'}.json"
