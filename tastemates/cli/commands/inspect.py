"""`tastemates inspect`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import rich_click as click

from tastemates.cli.messages import printable
from tastemates.cli.options import PATH, network_options
from tastemates.errors import InputError
from tastemates.formats.networks.options import BOTH, FOLLOWER_FIRST, LEADER_FIRST

if TYPE_CHECKING:
    from tastemates.formats.networks.network_data import NetworkData
    from tastemates.formats.tables.user_tables import UserTable

EXAMPLES = 5


@click.command()
@click.argument("file", required=False, type=PATH, metavar="FILE")
@network_options
def inspect(file: Path | None, users_file: Path | None, **options: Any) -> None:
    """Say how a network file or a table of users is understood, without running.

    It takes the same options for reading as `run` does.
    """
    if not file and not users_file:
        raise InputError("Name a file, as in: tastemates inspect links.csv")

    from tastemates.formats.networks.network_data import DirectionNeeded
    from tastemates.formats.networks.tabular.columns import TableOfUsers
    from tastemates.model.settings.inputs import Inputs

    arguments = {"network": file, "users_file": users_file, **options}
    is_assumed = False
    try:
        inputs = Inputs.take_from(dict(arguments))
    except DirectionNeeded:
        inputs, is_assumed = Inputs.take_from(arguments | {"edge_direction": FOLLOWER_FIRST}), True
    except TableOfUsers:
        if users_file:
            raise
        inputs = Inputs.take_from(arguments | {"network": None, "users_file": file})
    if inputs.network:
        _show(inputs.network.source, _about_network(inputs.network, is_assumed))
    if inputs.table:
        _show(inputs.table.source, _about_users(inputs.table))


def _about_network(network: NetworkData, is_assumed: bool) -> dict[str, list[str]]:
    from tastemates.formats.messages import counted

    names, links = network.names, network.links
    direction = [network.direction]
    examples = [f"{names[fan]} follows {names[leader]}" for leader, fan in links[:EXAMPLES]]
    without_leaders = f", {len(names) - len(set(links[:, 1].tolist())):,} of them without a leader"
    if is_assumed:
        direction = [
            "not in the file, so a run needs --edge-direction:",
            f"{FOLLOWER_FIRST} if the links below are right,",
            f"{LEADER_FIRST} if they are the wrong way round, or {BOTH}",
        ]
        without_leaders = ""
    dropped = f"{counted(network.self_links, 'self-link')}, {counted(network.repeats, 'repeat')}"
    return {
        "Shape": [network.shape],
        "Columns": [network.columns] if network.columns else [],
        "Direction": direction,
        "Users": [f"{len(names):,}{without_leaders}"],
        "Links": [f"{len(links):,}"],
        "Dropped": [dropped],
        "First links": examples,
        "Notes": [_unplaced(note, network.source) for note in network.notes],
    }


def _about_users(table: UserTable) -> dict[str, list[str]]:
    given = [f"{trait} for {count:,}" for trait, count in table.frame.count().items()]
    return {
        "Shape": ["a table of users"],
        "Users": [f"{len(table.names):,}"],
        "Gives": given or ["names alone"],
        "First users": [", ".join(table.names[:EXAMPLES])],
        "Notes": [_unplaced(note, table.source) for note in table.notes],
    }


def _unplaced(note: str, source: str) -> str:
    return note.removeprefix(f"{source}: ").removeprefix(f"{source}, ")


def _show(source: str, facts: dict[str, list[str]]) -> None:
    click.secho(printable(source), bold=True)
    for label, lines in facts.items():
        for index, line in enumerate(lines):
            click.echo(f"  {'' if index else label:<13}{printable(line)}")
