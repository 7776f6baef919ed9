"""A model's network and inputs as files."""

import io
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tastemates.experiments.runs.scenario import NETWORK_COPY, USERS_COPY
from tastemates.formats.atomic import atomically
from tastemates.formats.networks.graphml_export import write_graphml
from tastemates.formats.tables.writing import write_csv
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.inputs import Inputs


def write_network(model: NewsModel, target: Path | BinaryIO) -> None:
    """GraphML with the users' attributes and the links' strengths."""
    links, roster = model._core.world.links, model._core.world.roster
    names = [str(model._core.world.population.known_as(user)) for user in roster.present.tolist()]
    users = model.users_frame().iloc[roster.present]
    users = users.drop(columns=["user", "name", "left"], errors="ignore")
    _, followers, leaders = links.pairs
    strengths = model._core.strengths(links.followers, links.leaders)
    write_graphml(target, names, np.column_stack((leaders, followers)), users, strengths)


def input_names(inputs: Inputs) -> list[str]:
    """The paths that `input_copies` uses."""
    return [NETWORK_COPY] * bool(inputs.network) + [USERS_COPY] * bool(inputs.table)


def input_copies(inputs: Inputs) -> dict[str, bytes]:
    """The input files in a clean form, by their paths beside a scenario."""
    copies = {}
    if inputs.network:
        graph = io.BytesIO()
        write_graphml(graph, inputs.network.names, inputs.network.links)
        copies[NETWORK_COPY] = graph.getvalue()
    if inputs.table:
        table = inputs.table.frame.copy()
        table.insert(0, "name", inputs.table.names)
        copies[USERS_COPY] = csv_bytes(table)
    return copies


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """A table as the bytes of a CSV file."""
    text = io.StringIO(newline="")
    write_csv(frame, text)
    return text.getvalue().encode()


def write_inputs(inputs: Inputs, folder: Path) -> None:
    """Copy the input files into a folder."""
    for name, content in input_copies(inputs).items():
        (folder / name).parent.mkdir(exist_ok=True)
        with atomically(folder / name) as scratch:
            scratch.write_bytes(content)


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """Write a CSV file atomically."""
    with atomically(path) as scratch:
        write_csv(frame, scratch)


def write_parquet(frame: pd.DataFrame, path: Path) -> None:
    """Write a Parquet file atomically. A column that Parquet has no type for becomes text."""
    as_text = {}
    for name, column in frame.items():
        try:
            if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
                pq.write_table(pa.table([pa.array(column, from_pandas=True)], [""]), io.BytesIO())
        except (pa.ArrowException, OverflowError):
            as_text[str(name)] = column.map(str, na_action="ignore")
    with atomically(path) as scratch:
        frame.assign(**as_text).to_parquet(scratch, index=False)
