"""A table of ratings made ready for replay: ordered, cleaned, and cut into steps."""

import hashlib
import json
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.replay.settings import (
    APPROVE_FROM,
    EARLIER_RATINGS,
    MIN_RATINGS,
    SHUFFLE,
)
from tastemates.formats.cells import with_plain_spaces
from tastemates.formats.messages import counted, shown, too_many
from tastemates.formats.networks.network_data import NetworkData
from tastemates.formats.rating_logs.approval import approvals, doubts, needs_threshold, span_of
from tastemates.formats.rating_logs.options import LogOptions
from tastemates.formats.rating_logs.order import order_of, ties_across_steps, with_shuffled_ties
from tastemates.formats.rating_logs.rating_table import RatingTable
from tastemates.formats.rating_logs.reading import RatingsSource, read_ratings
from tastemates.formats.text import MAX_USERS
from tastemates.model.engine.chance import stream

_SHUFFLE_TIES = replace(SHUFFLE, name="shuffle_ties")
_SHUFFLED = "replayed in a random order, so feeds may draw on ratings that came later."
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
        preparation: The settings by which it was made of its source, as JSON.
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
    preparation: dict[str, Any] = field(default_factory=dict)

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


def read_log(
    ratings: RatingsSource,
    steps: int,
    seed: int,
    *,
    approve_from: Any = None,
    min_ratings: Any = MIN_RATINGS.default,
    shuffle: Any = False,
    shuffle_ties: Any = False,
    columns: Any = None,
    **options: Any,
) -> Log:
    """Check the options about a log, read it and prepare it. `options` are of `LogOptions`."""
    approve_from, min_ratings = APPROVE_FROM.check(approve_from), MIN_RATINGS.check(min_ratings)
    shuffle, shuffle_ties = SHUFFLE.check(shuffle), _SHUFFLE_TIES.check(shuffle_ties)
    if shuffle and shuffle_ties:
        raise InputError("Give either --shuffle or --shuffle-ties, not both.")
    checked = LogOptions.checked(columns, **options)
    table = read_ratings(ratings, columns, with_times=not shuffle, **options)
    order = order_of(table, stream(seed, "order of a log") if shuffle else None)
    if shuffle_ties:
        order = with_shuffled_ties(table, stream(seed, "order of ties"))
    log = prepared(table, approve_from, min_ratings, steps, order, warns_of_ties=not shuffle_ties)
    # A folder of an earlier release lacks these, so they are recorded only where they are set.
    later = {
        "approve_events": list(checked.approve_events) or None,
        "ignore_events": list(checked.ignore_events) or None,
        "unrated": checked.unrated,
        "shuffle_ties": shuffle_ties or None,
    }
    preparation = {"approve_from": approve_from, "min_ratings": min_ratings, "shuffle": shuffle}
    preparation |= {name: value for name, value in later.items() if value is not None}
    notes = (*log.notes, *[f"{log.source}: {_SHUFFLED}"] * shuffle)
    return replace(log, preparation=preparation, notes=notes)


def prepared(
    table: RatingTable,
    approve_from: float | None,
    min_ratings: int,
    steps: int,
    order: np.ndarray | None = None,
    warns_of_ties: bool = True,
) -> Log:
    """The log with its rows in the given order, or else in that of time."""
    approving = approvals(table, approve_from)
    order = order_of(table) if order is None else order
    pairs = table.users[order].astype(np.int64) * len(table.item_names) + table.items[order]
    firsts = np.sort(np.unique(pairs, return_index=True)[1])
    places = firsts[
        _dense_part(table.users[order[firsts]], table.items[order[firsts]], min_ratings)
    ]
    kept = order[places]
    if not len(kept):
        raise InputError(
            f"{table.source}: no rating is left once users and items with fewer than "
            f"{min_ratings:,} are dropped. Lower --min-ratings."
        )
    approved, notes = approving[kept], doubts(table, approving)
    if table.by_events:
        approved, note = _approved_at_any_event(pairs, approving[order], places, steps)
        notes.append(note)
    if not approved.any():
        raise _none_approves(table, kept, approve_from)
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
        f"{counted(len(item_names), 'item')}, {approved.mean():.0%} approving; "
        + (f"merged {counted(repeats, 'later event')} into them" if table.by_events
           else f"dropped {counted(repeats, 'repeat')}")
    )  # fmt: skip
    if min_ratings > 1:
        told += ", and dropped" if table.by_events else " and"
        told += f" {counted(sparse, 'rating')} of users or items with fewer than {min_ratings}"
    notes = [f"{told}.", *notes, *[_ONLY_LIKES] * bool(approved.all())]
    if warns_of_ties and table.times is not None:
        notes += ties_across_steps(table.times[kept], _ends(len(kept), steps))
    return Log(
        table.source, user_names, item_names, users, items, approved, steps,
        table.dropped | {"repeated": repeats, "below_min_ratings": sparse},
        (*table.notes, *(f"{table.source}: {note}" for note in notes)),
    )  # fmt: skip


def declared_links(network: NetworkData, log: Log) -> NetworkData:
    """The network's links between users of the log, on the log's users."""
    number_of = {with_plain_spaces(name): n for n, name in enumerate(log.user_names)}
    numbers = np.array(
        [number_of.get(with_plain_spaces(name), -1) for name in network.names], np.int32
    )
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


def _ends(ratings: int, steps: int) -> np.ndarray:
    """`Log.end_of` for every step."""
    return np.arange(1, steps + 1) * ratings // steps


def _approved_at_any_event(
    pairs: np.ndarray, approving: np.ndarray, places: np.ndarray, steps: int
) -> tuple[np.ndarray, str]:
    """For the pairs whose first events are at these places, whether any event approves."""
    approving_places = np.flatnonzero(approving)
    liked, first = np.unique(pairs[approving_places], return_index=True)
    approved = np.isin(pairs[places], liked)
    cast = places[approved]
    known = approving_places[first][np.searchsorted(liked, pairs[cast])]
    starts = places[_ends(len(places), steps)[:-1]]
    step_cast, step_known = (np.searchsorted(starts, each, "right") for each in (cast, known))
    return approved, (
        f"a rating is cast at its pair's first event. Of {counted(len(cast), 'approval')}, "
        f"{(known > cast).sum():,} come from a later event, and {(step_known > step_cast).sum():,} "
        "of those from a later step."
    )


def _dense_part(users: np.ndarray, items: np.ndarray, fewest: int) -> np.ndarray:
    """The rows that stay when users and items with too few ratings go, again and again."""
    rows = np.arange(len(users))
    while len(rows):
        stays = (np.bincount(users)[users] >= fewest) & (np.bincount(items)[items] >= fewest)
        if stays.all():
            break
        rows, users, items = rows[stays], users[stays], items[stays]
    return rows


def _none_approves(table: RatingTable, rows: np.ndarray, approve_from: float | None) -> InputError:
    if table.ratings is None or table.by_events:
        return InputError(f"{table.source}: no approving event is left. Lower --min-ratings.")
    fix = "Lower --approve-from" if needs_threshold(table) else "Leave out --approve-from"
    fix = "There is nothing to recommend" if approve_from is None else fix
    return InputError(
        f"{table.source}: no rating approves, as {span_of(table.ratings[rows])}. {fix}."
    )


def _renumbered(numbers: np.ndarray, names: list[str]) -> tuple[np.ndarray, tuple[str, ...]]:
    new, old = pd.factorize(numbers)
    return new.astype(np.int32), tuple(names[number] for number in old.tolist())
