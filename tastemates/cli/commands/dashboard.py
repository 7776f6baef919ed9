"""`tastemates dashboard`."""

from pathlib import Path
from typing import Any

import rich_click as click

from tastemates.cli.messages import printable
from tastemates.cli.options import PATH, model_options, own_model_options
from tastemates.cli.site import Site, site_options
from tastemates.errors import InputError
from tastemates.experiments.model_file import ModelFile
from tastemates.loading import lasting_imports


@click.command()
@click.argument("scenario", required=False, type=PATH, metavar="[SCENARIO.toml]")
@site_options
@own_model_options
@click.option(
    "--reload", "reloads", is_flag=True,
    help="Whenever the file of --model is saved, make the same run again with the new code.",
)  # fmt: skip
@model_options
def dashboard(
    scenario: Path | None,
    model_file: ModelFile | None,
    own_values: dict[str, str],
    reloads: bool,
    **flags: Any,
) -> None:
    """Watch and steer the model in a browser, offline.

    It opens with the classroom preset, or with a scenario file, a checkpoint or a run's folder.
    """
    site = Site.take_from(flags)
    if reloads and not model_file:
        raise InputError(
            "--reload watches the file of your own model. Name it with --model FILE.py:Class."
        )

    with lasting_imports():
        from tastemates.visualization.dashboard.opening import opening_with_file
        from tastemates.visualization.dashboard.serving.routes import application

    opening = opening_with_file(scenario, flags, model_file, own_values, reloads)
    for source in filter(None, (opening.get("network"), opening.get("users_file"))):
        for note in source.notes:
            click.echo(printable(note), err=True)
    site.serve(lambda: application(opening, site.root), _announce)


def _announce(url: str) -> str:
    click.echo(f"The dashboard is at {url} (Ctrl-C stops it)")
    return url
