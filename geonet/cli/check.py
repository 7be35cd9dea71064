"""`geonet check`."""

import typer

from geonet.cli import options
from geonet.cli.printing import echo_text
from geonet.core.errors import InputError


def check(*, given: options.StudyOptions, out: options.Out = options.DEFAULT_OUT) -> None:
    """List every problem in a study without solving it, and map its inputs."""
    from geonet import api

    checked = api.check(given.study, scenario=given.scenario, overrides=given.overrides())
    echo_text(str(checked))
    checked.save(out)
    page, *reading = (out / name for name in checked.files)
    echo_text(f"See {page}" + "".join(f", and {path} to keep this reading" for path in reading))
    is_refused = given.strict and checked.doubts
    raise typer.Exit(InputError.exit_status if is_refused else checked.exit_status)
