"""Flags made from the declarations. Values arrive as text, and the declarations check them."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import rich_click as click

from tastemates.experiments.model_file import ModelFile
from tastemates.experiments.sweeps.settings import WORKERS, by_name
from tastemates.formats.networks.options import EDGE_DIRECTIONS, NETWORK_FORMATS
from tastemates.model.settings.declaration import Declaration
from tastemates.model.settings.parameters import DECLARATIONS, GROUPS
from tastemates.model.settings.presets import PRESET

Command = Callable[..., Any]
PATH = click.Path(path_type=Path, readable=False)
GENERAL, OWN_DATA = "Options", "Your own data"

model_file_option = click.option(
    "--model", "model_file", metavar="FILE.py:CLASS",
    callback=lambda _context, _option, text: None if text is None else ModelFile(text),
    help="Your own subclass of NewsModel, and the file that defines it. The file is run.",
)  # fmt: skip
own_values_option = click.option(
    "--set", "own_values", multiple=True, metavar="NAME=VALUE",
    callback=lambda _context, _option, texts: by_name(texts, "--set", "NAME=VALUE"),
    help="A value for an argument that your --model adds. Repeat it for more.",
)  # fmt: skip
out_option = click.option(
    "--out", type=PATH, metavar="DIR",
    help="Folder for the results. Default: a new one in results/.",
)  # fmt: skip


def stacked(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several options as one, in this order."""
    return lambda command: functools.reduce(lambda c, option: option(c), options[::-1], command)


own_model_options = stacked(model_file_option, own_values_option)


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


def network_options(command: Command) -> Command:
    """How to read a network, and the table of users beside it."""
    options = [
        click.option(
            "--edge-direction", type=click.Choice(EDGE_DIRECTIONS), metavar="ORDER", panel=OWN_DATA,
            help="Who comes first in a link: follower-leader or leader-follower; or both, if each "
            "follows the other.",
        ),
        click.option(
            "--network-format", metavar="SHAPE", panel=OWN_DATA,
            help=f"A table's shape, where its cells leave a doubt: {', '.join(NETWORK_FORMATS)}.",
        ),
        click.option(
            "--link-columns", metavar="A,B", panel=OWN_DATA,
            help="The columns that hold the users of a link, by title or by number from 1.",
        ),
        click.option(
            "--tie-column", metavar="C", panel=OWN_DATA,
            help="Only rows in which this column is above 0 are links.",
        ),
        click.option(
            "--users-file", type=PATH, metavar="FILE", panel=OWN_DATA,
            help="Take users' traits or labels from this CSV, TSV or xlsx table.",
        ),
    ]  # fmt: skip
    return stacked(*options)(command)


def model_options(command: Command) -> Command:
    """The preset, the input files, and a flag per parameter."""
    options = [
        flag(PRESET),
        flag(DECLARATIONS["seed"]),
        click.option(
            "--network", type=PATH, metavar="FILE", panel=OWN_DATA,
            help="Start from the network in this file. `tastemates inspect` shows how it is read.",
        ),
        network_options,
        *(flag(each, each.group) for name, each in DECLARATIONS.items() if name != "seed"),
    ]  # fmt: skip
    return stacked(*map(click.option_panel, (GENERAL, OWN_DATA, *GROUPS)), *options)(command)


def worker_options(command: Command) -> Command:
    """Where runs are made."""
    scheduler = click.option(
        "--scheduler", metavar="ADDRESS", help="Run on the workers of this dask scheduler."
    )
    return flag(WORKERS)(scheduler(command))
