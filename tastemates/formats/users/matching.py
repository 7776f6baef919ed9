"""Match a table of users to a network, by their names or by the table's ids."""

from dataclasses import replace

from tastemates.formats.cells import with_plain_spaces
from tastemates.formats.messages import counted
from tastemates.formats.networks.network_data import NetworkData
from tastemates.formats.users.reading import UserTable


def matched(network: NetworkData, table: UserTable) -> tuple[NetworkData, UserTable]:
    """Both, with one name for each user. A row that matches nobody is left for the caller."""
    spelt = {with_plain_spaces(name): name for name in network.names}
    known = set(network.names)

    def as_in_network(names: tuple[str, ...]) -> tuple[str, ...]:
        alike = tuple(n if n in known else spelt.get(with_plain_spaces(n), n) for n in names)
        return alike if len(set(alike)) == len(alike) else names

    names, ids = as_in_network(table.names), as_in_network(table.ids)
    by_name, by_id = len(known.intersection(names)), len(known.intersection(ids))
    if not ids or by_name > by_id or (by_name == by_id and not table.is_node_table):
        return network, replace(table, names=names, ids=())
    if not known.issuperset(ids) and by_id < len(known):
        return network, replace(table, names=ids, ids=())

    notes = [f"{table.source}: matched its users to those of {network.source} by id."]
    # An edge list cannot hold the nodes that have no links, whereas its node table does.
    alone = [node for node in ids if node not in known]
    if alone:
        notes.append(f"{table.source}: added {counted(len(alone), 'user')} without links.")
    labels = dict(zip(ids, table.names, strict=True))
    labelled = tuple(labels.get(node, node) for node in (*network.names, *alone))
    if len(set(labelled)) < len(labelled):
        notes.append(f"{table.source}: a label is another user's id, so users keep their ids.")
        labelled, labels = (*network.names, *alone), {}
    names = tuple(labels.get(node, node) for node in ids)
    table = replace(table, names=names, ids=(), notes=(*table.notes, *notes))
    return replace(network, names=labelled), table
