"""Flags made from the declarations. Values arrive as text, and the declarations check them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import rich_click as click

from tastemates.experiments.runs.scenario import EDGE_DIRECTIONS
from tastemates.experiments.sweeps.settings import WORKERS
from tastemates.model.settings.declaration import Declaration
from tastemates.model.settings.parameters import DECLARATIONS, GROUPS
from tastemates.model.settings.presets import PRESET

Command = Callable[..., Any]
PATH = click.Path(path_type=Path, readable=False)
GENERAL, OWN_DATA = "Options", "Your own data"


def flag(declaration: Declaration, panel: str = GENERAL) -> Callable[[Command], Command]:
    """The option for one declared setting."""
    text = f"{declaration.symbol}: " * bool(declaration.symbol) + declaration.meaning
    if declaration.choices:
        text += f" {declaration.allowed.capitalize()}."
    if declaration.default is not None:
        text += f" Default: {str(declaration.default).lower()}."
    metavar = {int: "N", float: "X", bool: "BOOL", str: "NAME"}[declaration.kind]
    alone: dict[str, Any] = (
        {"is_flag": False, "flag_value": "true"} if declaration.kind is bool else {}
    )
    name = f"--{declaration.name.replace('_', '-')}"
    return click.option(name, metavar=metavar, help=text, panel=panel, **alone)


def model_options(command: Command) -> Command:
    """The preset, the input files, and a flag per parameter."""
    options = [
        flag(PRESET),
        flag(DECLARATIONS["seed"]),
        click.option(
            "--network", type=PATH, metavar="FILE", panel=OWN_DATA,
            help="Start from this edge list, GraphML, GML or GEXF file.",
        ),
        click.option(
            "--edge-direction", type=click.Choice(EDGE_DIRECTIONS), metavar="ORDER", panel=OWN_DATA,
            help="Who comes first in a link: follower-leader or leader-follower.",
        ),
        click.option(
            "--users-file", type=PATH, metavar="FILE", panel=OWN_DATA,
            help="Take users' traits from this CSV, TSV or xlsx table.",
        ),
        *(flag(each, each.group) for name, each in DECLARATIONS.items() if name != "seed"),
    ]  # fmt: skip
    for option in reversed(options):
        command = option(command)
    for panel in reversed((GENERAL, OWN_DATA, *GROUPS)):
        command = click.option_panel(panel)(command)
    return command


def worker_options(command: Command) -> Command:
    """Where runs are made."""
    scheduler = click.option(
        "--scheduler", metavar="ADDRESS", help="Run on the workers of this dask scheduler."
    )
    return flag(WORKERS)(scheduler(command))
