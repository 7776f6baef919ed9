"""The `tastemates` command: argument handling and messages.

Commands import the model inside their bodies, so that `--help` and refusals are quick.
"""

import rich_click as click

from tastemates import __version__
from tastemates.cli.dashboard import dashboard
from tastemates.cli.messages import errors_as_messages
from tastemates.cli.presets import presets
from tastemates.cli.reproduce import reproduce
from tastemates.cli.run import resume, run
from tastemates.cli.sweep import sweep


@click.group(
    commands=[run, dashboard, sweep, resume, reproduce, presets],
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
