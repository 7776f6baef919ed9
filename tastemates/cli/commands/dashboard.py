"""`tastemates dashboard`."""

import threading
import webbrowser
from pathlib import Path
from typing import Any

import rich_click as click

from tastemates.cli.messages import printable
from tastemates.cli.options import PATH, flag, model_options
from tastemates.model.settings.declaration import Declaration
from tastemates.visualization.dashboard.serving.guard import checked_host, checked_root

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
@click.option(
    "--root-path", default="", metavar="PATH", help="The path under which a proxy offers the page."
)
@click.option(
    "--allow-host", multiple=True, metavar="NAME",
    help="A proxy's host name to answer to, beside this machine's own. May be repeated.",
)  # fmt: skip
@model_options
def dashboard(
    scenario: Path | None,
    host: str,
    port: str | None,
    no_open: bool,
    root_path: str,
    allow_host: tuple[str, ...],
    **flags: Any,
) -> None:
    """Watch and steer the model in a browser, offline.

    It opens with the classroom preset, or with a scenario file, a checkpoint or a run's folder.
    """
    number = PORT.check(PORT.default if port is None else port)
    root, allowed = checked_root(root_path), [checked_host(name) for name in allow_host]

    from tastemates.visualization.dashboard.opening import opening_settings
    from tastemates.visualization.dashboard.serving.server import listen, serve

    opening = opening_settings(scenario, flags)
    for source in filter(None, (opening.get("network"), opening.get("users_file"))):
        for note in source.notes:
            click.echo(printable(note), err=True)
    with listen(host, number) as listener:
        shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        url = f"http://{f'[{shown}]' if ':' in shown else shown}:{listener.getsockname()[1]}{root}/"

        def announce() -> None:
            click.echo(f"The dashboard is at {url} (Ctrl-C stops it)")
            if not no_open:
                threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

        try:
            serve(listener, opening, announce, root, allowed)
        except KeyboardInterrupt:
            click.echo("Stopped.")
