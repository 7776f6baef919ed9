"""`tastemates dashboard`."""

from pathlib import Path
from typing import Any

import rich_click as click

from tastemates.cli.messages import printable
from tastemates.cli.options import PATH, model_options
from tastemates.cli.site import Site, site_options


@click.command()
@click.argument("scenario", required=False, type=PATH, metavar="[SCENARIO.toml]")
@site_options
@model_options
def dashboard(scenario: Path | None, **flags: Any) -> None:
    """Watch and steer the model in a browser, offline.

    It opens with the classroom preset, or with a scenario file, a checkpoint or a run's folder.
    """
    site = Site.take_from(flags)

    from tastemates.visualization.dashboard.opening import opening_settings
    from tastemates.visualization.dashboard.serving.routes import application

    opening = opening_settings(scenario, flags)
    for source in filter(None, (opening.get("network"), opening.get("users_file"))):
        for note in source.notes:
            click.echo(printable(note), err=True)
    site.serve(lambda: application(opening, site.root), _announce)


def _announce(url: str) -> str:
    click.echo(f"The dashboard is at {url} (Ctrl-C stops it)")
    return url
