"""Tell the user why a first run is slow."""

from typing import Any

import click
from numba.core import event

from planner.cli.terminal import note


class _Announcer(event.Listener):
    told = False

    def on_start(self, _: Any) -> None:
        if not self.told:
            self.told = True
            note("Compiling for this processor. It takes some seconds, and is kept for later runs.")

    def on_end(self, _: Any) -> None:
        pass


def announce_compiling() -> None:
    """Print one line when numba first has to compile, until the command ends."""
    click.get_current_context().with_resource(event.install_listener("numba:compile", _Announcer()))
