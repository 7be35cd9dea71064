"""What the command line writes to standard error."""

from geonet.cli.terminal import show_error, show_progress
from geonet.core.errors import InputError
from geonet.core.progress import log


def test_a_cells_control_characters_do_not_reach_the_terminal(capsys, monkeypatch):
    monkeypatch.setattr(log, "handlers", [])
    show_progress(quiet=False)

    log.warning("'%s' is far off.", "a\rb")
    show_error(InputError(["got 'a\bb'.", "blank."]))

    assert capsys.readouterr().err == (
        "Warning: 'a b' is far off.\nError: 2 problems:\n- got 'a b'.\n- blank.\n"
    )
