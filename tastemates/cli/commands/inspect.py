"""`tastemates inspect`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import rich_click as click

from tastemates.cli.log_options import log_reading_options
from tastemates.cli.messages import printable
from tastemates.cli.options import PATH, network_options
from tastemates.errors import InputError
from tastemates.experiments.replay.settings import APPROVE_FROM
from tastemates.formats.messages import counted
from tastemates.formats.networks.options import BOTH, FOLLOWER_FIRST, LEADER_FIRST, OPTION_NAMES

if TYPE_CHECKING:
    from tastemates.formats.networks.network_data import NetworkData
    from tastemates.formats.users.reading import UserTable

EXAMPLES = 5


@click.command()
@click.argument("file", required=False, type=PATH, metavar="FILE")
@click.option(
    "--as", "kind", type=click.Choice(["network", "users", "log"]),
    help="What FILE holds. Default: what the other options or its content say.",
)  # fmt: skip
@network_options
@log_reading_options
def inspect(file: Path | None, kind: str | None, users_file: Path | None, **options: Any) -> None:
    """Say how a network, a table of users or a log of ratings is understood, without running.

    It takes the same options for reading as `run` and `replay` do.
    """
    if not file and not users_file:
        raise InputError("Name a file, as in: tastemates inspect links.csv")
    given = {name: value for name, value in options.items() if value is not None}
    of_log = {name: value for name, value in given.items() if name not in OPTION_NAMES}
    may_be_log = False
    if not kind and (given or users_file):
        kind = "log" if of_log and file else "network"
    if file and not kind:
        from tastemates.formats.recognition import recognised

        kind, may_be_log = recognised(file)
    unused = [name for name in given if kind != ("log" if name in of_log else "network")]
    if users_file and kind != "network":
        unused.append("users_file")
    if unused:
        what = {"network": "a network", "users": "a table of users", "log": "a log"}[str(kind)]
        raise InputError(f"--{unused[0].replace('_', '-')} does not apply to {what}. Leave it out.")
    if file and kind == "log":
        _inspect_log(file, **of_log)
    elif kind == "users":
        _inspect_inputs(users_file=file)
    else:
        _inspect_inputs(may_be_log, network=file, users_file=users_file, **given)


def _inspect_inputs(may_be_log: bool = False, **arguments: Any) -> None:
    from tastemates.formats.networks.network_data import DirectionNeeded
    from tastemates.model.settings.inputs import Inputs

    is_assumed = False
    try:
        inputs = Inputs.take_from(dict(arguments))
    except DirectionNeeded:
        inputs, is_assumed = Inputs.take_from(arguments | {"edge_direction": FOLLOWER_FIRST}), True
    if inputs.network:
        facts = _about_network(inputs.network, is_assumed)
        facts["Notes"] += ["it could be a log of ratings too. If so, give --as log."] * may_be_log
        _show(inputs.network.source, facts)
    if inputs.table:
        _show(inputs.table.source, _about_users(inputs.table))


def _inspect_log(file: Path, approve_from: str | None = None, **options: Any) -> None:
    import numpy as np

    from tastemates.formats.rating_logs import approval, times
    from tastemates.formats.rating_logs.reading import read_ratings

    lowest = APPROVE_FROM.check(approve_from)
    log = read_ratings(file, **options)
    is_open = lowest is None and approval.needs_threshold(log)
    approved = None if is_open else approval.approvals(log, lowest)
    facts = {"Shape": [log.shape], "Columns": [log.columns], "Rows": [f"{len(log.users):,}"]}
    facts["Users"], facts["Items"] = ([f"{len(np.unique(n)):,}"] for n in (log.users, log.items))
    if log.ratings is not None and not log.by_events:
        facts["Ratings"] = [f"from {log.ratings.min():g} to {log.ratings.max():g}"]
    facts["Approving"] = [
        "not in the file, so a replay needs --approve-from"
        if approved is None
        else f"{approved.mean():.0%} of the rows"
    ]
    facts["Times"] = ["none, so a replay needs --shuffle"]
    if log.times is not None:
        different = np.unique(log.times)
        first, last = (times.in_words(different[n], log.times_are_dates) for n in (0, -1))
        facts["Times"] = [f"{len(different):,} different, the first {first}, the last {last}"]
    facts["First rows"] = [
        log.row_in_words(row, None if approved is None else bool(approved[row]))
        for row in range(min(EXAMPLES, len(log.users)))
    ]
    notes = [_unplaced(note, log.source) for note in log.notes]
    notes.remove(f"read {log.columns}.")
    _show(log.source, facts | {"Notes": notes + approval.doubts(log, approved)})


def _about_network(network: NetworkData, is_assumed: bool) -> dict[str, list[str]]:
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
