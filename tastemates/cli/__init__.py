"""The `tastemates` command: argument handling and messages.

Commands import the model inside their bodies, so that `--help` and refusals are quick.
"""

import pkgutil
from importlib import import_module

import rich_click as click

from tastemates.cli import commands
from tastemates.cli.messages import errors_as_messages
from tastemates.version import __version__


def _commands() -> list[click.Command]:
    names = (each.name for each in pkgutil.iter_modules(commands.__path__))
    modules = (import_module(f"{commands.__name__}.{name}") for name in names)
    members = (member for module in modules for member in vars(module).values())
    return [member for member in members if isinstance(member, click.Command)]


@click.group(
    commands=_commands(),
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="tastemates")
@click.pass_context
def command(context: click.Context) -> None:
    """The adaptive news recommender of Cimini et al. (2011) as an agent-based model.

    Users follow leaders, approved news spreads to followers, and the network rewires toward
    taste mates. Start with `tastemates run` or `tastemates dashboard`.
    """
    context.with_resource(errors_as_messages())


def main() -> None:
    """The entry point."""
    command(prog_name="tastemates")
