"""`tastemates dashboard`."""

import threading
import webbrowser
from pathlib import Path
from typing import Any

import rich_click as click

from tastemates.cli.messages import printable
from tastemates.cli.options import PATH, flag, model_options
from tastemates.model.settings.declaration import Declaration

PORT = Declaration(
    "port", int, 8765, "", "Port to listen on; 0 takes a free one.", low=0, high=65535
)


@click.command()
@click.argument("scenario", required=False, type=PATH, metavar="[SCENARIO.toml]")
@click.option(
    "--host", default="127.0.0.1", metavar="H",
    help="Address to listen on; 0.0.0.0 lets the whole network in. Default: 127.0.0.1.",
)  # fmt: skip
@flag(PORT)
@click.option("--no-open", is_flag=True, help="Do not open a browser.")
@model_options
def dashboard(
    scenario: Path | None, host: str, port: str | None, no_open: bool, **flags: Any
) -> None:
    """Watch and steer the model in a browser, offline.

    It opens with the classroom preset, or with a scenario file, a checkpoint or a run's folder.
    """
    number = PORT.check(PORT.default if port is None else port)

    from tastemates.visualization.dashboard.opening import opening_settings
    from tastemates.visualization.dashboard.server import listen, serve

    opening = opening_settings(scenario, flags)
    for source in filter(None, (opening.get("network"), opening.get("users_file"))):
        for note in source.notes:
            click.echo(printable(note), err=True)
    with listen(host, number) as listener:
        shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        url = f"http://{f'[{shown}]' if ':' in shown else shown}:{listener.getsockname()[1]}/"

        def announce() -> None:
            click.echo(f"The dashboard is at {url} (Ctrl-C stops it)")
            if not no_open:
                threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

        try:
            serve(listener, opening, announce)
        except KeyboardInterrupt:
            click.echo("Stopped.")
