"""A table of ratings made ready for replay: ordered, cleaned, and cut into steps."""

import hashlib
import json
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.replay.settings import EARLIER_RATINGS
from tastemates.formats.networks.network_data import NetworkData, counted, too_many
from tastemates.formats.rating_logs.reading import RatingTable
from tastemates.formats.text import MAX_USERS, shown
from tastemates.model.engine.chance import stream

_ONLY_LIKES = (
    "every rating approves. Two users then agree on all they share, so Eq. 1 becomes 1 − 1/√N, "
    "which grows with the items in common and favours whoever rates most. approval_fraction is 1 "
    "and says nothing."
)


@dataclass(frozen=True, eq=False)
class Log:
    """Ratings in order of time. Users and items are numbered in order of their first rating.

    Attributes:
        dropped: The rows of the source that are not here, by reason.
    """

    source: str
    user_names: tuple[str, ...]
    item_names: tuple[str, ...]
    users: np.ndarray
    items: np.ndarray
    approved: np.ndarray
    steps: int
    dropped: dict[str, int]
    notes: tuple[str, ...]

    def end_of(self, step: int) -> int:
        """How many ratings have been cast when this step ends."""
        return step * len(self.users) // self.steps

    def digest(self) -> str:
        """The same for the same ratings, whatever file they came in."""
        digest = hashlib.sha256(json.dumps([self.user_names, self.item_names]).encode())
        for column in (self.users, self.items, self.approved):
            digest.update(column.astype("<i4").tobytes())
        return digest.hexdigest()

    def has_scored_visits(self, first_step: int, last_step: int) -> bool:
        """Whether anyone with enough earlier ratings is active within these steps."""
        users = len(self.user_names)
        earlier = np.bincount(self.users[: self.end_of(first_step - 1)], minlength=users)
        for step in range(first_step, last_step + 1):
            active = self.users[self.end_of(step - 1) : self.end_of(step)]
            if (earlier[active] >= EARLIER_RATINGS).any():
                return True
            np.add.at(earlier, active, 1)
        return False


def prepared(
    table: RatingTable,
    approve_from: float | None,
    min_ratings: int,
    steps: int,
    shuffle_seed: int | None = None,
) -> Log:
    """The log in order of time or, given a seed for it, in a random order."""
    order = _order(table, shuffle_seed)
    pairs = table.users[order].astype(np.int64) * len(table.item_names) + table.items[order]
    firsts = order[np.sort(np.unique(pairs, return_index=True)[1])]
    kept = firsts[_dense_part(table.users[firsts], table.items[firsts], min_ratings)]
    if not len(kept):
        raise InputError(
            f"{table.source}: no rating is left once users and items with fewer than "
            f"{min_ratings:,} are dropped. Lower --min-ratings."
        )
    approved = _approvals(table, kept, approve_from)
    users, user_names = _renumbered(table.users[kept], table.user_names)
    items, item_names = _renumbered(table.items[kept], table.item_names)
    if len(user_names) > MAX_USERS:
        raise InputError(f"{table.source}: {too_many('users', MAX_USERS)}")
    if len(user_names) < 2:
        raise InputError(f"{table.source}: it has 1 user; at least 2 are needed.")
    if steps > len(kept):
        raise InputError(
            f"{table.source}: {counted(len(kept), 'rating')} cannot fill {steps:,} steps. "
            "Lower --steps."
        )

    repeats, sparse = len(order) - len(firsts), len(firsts) - len(kept)
    told = (
        f"{counted(len(kept), 'rating')} by {counted(len(user_names), 'user')} of "
        f"{counted(len(item_names), 'item')}, {approved.mean():.0%} approving; dropped "
        f"{counted(repeats, 'repeat')}"
    )
    if min_ratings > 1:
        told += f" and {counted(sparse, 'rating')} of users or items with fewer than {min_ratings}"
    notes = [f"{told}.", *[_ONLY_LIKES] * bool(approved.all())]
    if shuffle_seed is not None:
        notes.append("replayed in a random order, so feeds may draw on ratings that came later.")
    return Log(
        table.source, user_names, item_names, users, items, approved, steps,
        {"incomplete": table.incomplete, "repeated": repeats, "below_min_ratings": sparse},
        (*table.notes, *(f"{table.source}: {note}" for note in notes)),
    )  # fmt: skip


def declared_links(network: NetworkData, log: Log) -> NetworkData:
    """The network's links between users of the log, on the log's users."""
    number_of = {name: number for number, name in enumerate(log.user_names)}
    numbers = np.array([number_of.get(name, -1) for name in network.names], np.int32)
    links = numbers[network.links]
    links = links[(links >= 0).all(axis=1)]
    if not len(links):
        there, here = (", ".join(map(shown, each[:3])) for each in (network.names, log.user_names))
        raise InputError(
            f"{network.source}: none of its links joins two users of {log.source}. It has users "
            f"such as {there}, and the log has {here}. Name them alike in both."
        )
    users, followers = len(log.user_names), len(np.unique(links[:, 1]))
    note = (
        f"{network.source}: kept {counted(len(links), 'link')} between users of the log and "
        f"dropped {len(network.links) - len(links):,}. Of its {users:,} users, "
        f"{users - followers:,} follow nobody, and the others {len(links) / followers:.1f} on "
        "average."
    )
    notes = (network.summary(), *network.notes, note)
    return NetworkData(log.user_names, links[np.lexsort(links.T)], 0, 0, network.source, notes)


def _order(table: RatingTable, shuffle_seed: int | None) -> np.ndarray:
    if shuffle_seed is not None:
        return stream(shuffle_seed, "order of a log").permutation(len(table.users))
    if table.times is None or table.times.min() == table.times.max():
        problem = "it has no times" if table.times is None else "all its times are equal"
        raise InputError(
            f"{table.source}: {problem}. Name their column with --columns time=TITLE, or give "
            "--shuffle to replay it in a random order (in Python, columns= or shuffle=True)."
        )
    return np.argsort(table.times, kind="stable")


def _dense_part(users: np.ndarray, items: np.ndarray, fewest: int) -> np.ndarray:
    """The rows that stay when users and items with too few ratings go, again and again."""
    rows = np.arange(len(users))
    while len(rows):
        stays = (np.bincount(users)[users] >= fewest) & (np.bincount(items)[items] >= fewest)
        if stays.all():
            break
        rows, users, items = rows[stays], users[stays], items[stays]
    return rows


def _approvals(table: RatingTable, rows: np.ndarray, approve_from: float | None) -> np.ndarray:
    if table.ratings is None:
        if approve_from is not None:
            raise InputError(
                f"{table.source}: it has no column of ratings for --approve-from to apply to. "
                "Name one with --columns rating=TITLE, or leave it out if every row is a like."
            )
        return np.ones(len(rows), bool)
    ratings = table.ratings[rows]
    span = f"its ratings run from {ratings.min():g} to {ratings.max():g}"
    are_likes = any(np.isin(table.ratings, (dislike, 1)).all() for dislike in (0, -1))
    if approve_from is None and not are_likes:
        raise InputError(
            f"{table.source}: {span}. Give the lowest that approves with --approve-from "
            "(in Python, approve_from=)."
        )
    approved = ratings >= (1 if approve_from is None else approve_from)
    if not approved.any():
        fix = "Leave out --approve-from" if are_likes else "Lower --approve-from"
        if approve_from is None:
            fix = "There is nothing to recommend"
        raise InputError(f"{table.source}: no rating approves, as {span}. {fix}.")
    return approved


def _renumbered(numbers: np.ndarray, names: list[str]) -> tuple[np.ndarray, tuple[str, ...]]:
    new, old = pd.factorize(numbers)
    return new.astype(np.int32), tuple(names[number] for number in old.tolist())
