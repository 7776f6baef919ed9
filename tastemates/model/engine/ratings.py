"""Who rated what: in order of time, by user and by news. Memory grows with the ratings alone."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.instructions import ONE
from tastemates.model.engine.storage import (
    LENGTH,
    START,
    Growing,
    Ragged,
    checked_numbers,
    row_of,
    within,
)

# A user's history is a sorted list of blocks, one for each word of 64 news that they rated in.
# A news is COUNTED if its rating counts towards similarity; an author's own may be only APPROVED.
WORD, COUNTED, APPROVED = range(3)
NO_SOURCE = -1
# One int64 holds both counts of a pair, N + A * AGREEMENT, so that one addition updates both.
AGREEMENT = 1 << 32
_RATINGS_AT_ONCE = 1 << 18


class Batch(NamedTuple):
    """Ratings as three int32 arrays of one length; `approved` holds 0 or 1."""

    users: np.ndarray
    news: np.ndarray
    approved: np.ndarray


class RatedTwice(Exception):
    """A user rated a news that they had rated or submitted before."""

    def __init__(self, user: int, news: int) -> None:
        super().__init__(user, news)
        self.user, self.news = user, news


class Ratings:
    """Every rating made, submissions included.

    Attributes:
        histories: Per user, the blocks of news that they rated.
        raters: Per news, `2 * user + approved` of the counted ratings, in order of time.
        sources: Per rating, the leader through whom the news came, or NO_SOURCE.
        first_traced: The first news whose sources were kept; the first release kept none.
    """

    def __init__(self, users: int, submission_is_rating: bool) -> None:
        self.histories = Ragged(users, 3, np.int64)
        self.raters = Ragged(0, 1, np.int32)
        self.submission_is_rating = submission_is_rating
        self._users = Growing(np.int32)
        self._news = Growing(np.int32)
        self._approved = Growing(np.int8)
        self.sources = Growing(np.int32)
        self.first_traced = 0
        self.per_step: list[int] = []

    def __len__(self) -> int:
        return len(self._users.values)

    def record(self, batch: Batch, sources: np.ndarray, authors: np.ndarray) -> None:
        """Store ratings, given the author of every news so far."""
        if len(authors) > len(self.raters.index):
            self.raters.add_rows(len(authors) - len(self.raters.index))
        self.histories.reserve(batch.users)
        self.raters.reserve(batch.news)
        repeated = _record(
            *batch, authors, self.submission_is_rating,
            self.histories.index, self.histories.items, self.raters.index, self.raters.items,
        )  # fmt: skip
        if repeated >= 0:
            raise RatedTwice(int(batch.users[repeated]), int(batch.news[repeated]))
        self._users.extend(batch.users)
        self._news.extend(batch.news)
        self._approved.extend(batch.approved)
        self.sources.extend(sources)

    def count_for_step(self, step: int, ratings: int) -> None:
        """Note that the latest ratings were made at this step."""
        self.per_step += [0] * (step + 1 - len(self.per_step))
        self.per_step[step] += ratings

    def log(self, start: int = 0) -> Batch:
        """The ratings in order of time, from the given position on. `approved` is int8 here."""
        return Batch(*(each.values[start:] for each in (self._users, self._news, self._approved)))

    def steps_of(self, positions: np.ndarray) -> np.ndarray:
        """The steps of the ratings at these positions of the log."""
        return np.cumsum(self.per_step).searchsorted(positions, side="right")

    def get_state(self) -> dict[str, Any]:
        """The log by column. The indexes follow from it."""
        return self.log()._asdict() | {
            "sources": self.sources.values,
            "first_traced": self.first_traced,
            "per_step": np.array(self.per_step, np.int64),
        }

    def set_state(
        self, state: dict[str, Any], step: int, authors: np.ndarray, count: Callable[[Batch], None]
    ) -> None:
        """Record a stored log in pieces, and hand each piece to `count` as well."""
        users = len(self.histories.index)
        limits = {"users": users, "news": len(authors), "approved": 2}
        columns = [within(state[name], limit) for name, limit in limits.items()]
        table = np.array([*columns, within(state["sources"], users, NO_SOURCE)])
        per_step = within(state["per_step"], table.shape[1] + 1)
        if per_step.sum() != table.shape[1] or len(per_step) > step + 1:
            raise ValueError("its ratings do not add up")
        for start in range(0, table.shape[1], _RATINGS_AT_ONCE):
            *piece, sources = table[:, start : start + _RATINGS_AT_ONCE].copy()
            try:
                self.record(Batch(*piece), sources, authors)
            except RatedTwice:
                raise ValueError("it has a rating twice") from None
            count(Batch(*piece))
        self.per_step, self.first_traced = per_step.tolist(), int(state["first_traced"])

    def of_user(self, user: int) -> dict[int, bool]:
        """Whether the user approved, for each news that they rated or submitted."""
        blocks = self.histories.row(user)
        bits = (blocks[:, COUNTED:, None] >> np.arange(64)) & 1
        block, bit = np.nonzero(bits.any(axis=1))
        news = blocks[block, WORD] * 64 + bit
        return dict(zip(news.tolist(), bits[block, 1, bit].astype(bool).tolist(), strict=True))

    def have_rated(self, users: np.ndarray, news: np.ndarray) -> np.ndarray:
        """For each pair of a user and a news, whether the user has rated it."""
        users = checked_numbers(users, len(self.histories.index))
        news = checked_numbers(news, len(self.raters.index), "news").reshape(users.shape)
        answers = np.empty(len(users), np.bool_)
        _have_rated(users, news, self.histories.index, self.histories.items, answers)
        return answers


@kernel
def seek(blocks: np.ndarray, position: int, word: int) -> int:
    """The last position, up to the given one, whose block is not past `word`; -1 if none is."""
    if position < 0 or blocks[position, WORD] <= word:
        return position
    # Words are distinct, so the answer is at most their difference away.
    low, high = max(-1, position - (blocks[position, WORD] - word)), position
    if low >= 0 and blocks[low + 1, WORD] > word:
        return low
    while high - low > 1:
        middle = (low + high) >> 1
        if blocks[middle, WORD] <= word:
            low = middle
        else:
            high = middle
    return low


@kernel
def rated_in(blocks: np.ndarray, position: int, word: int) -> int:
    """The bits of the news rated in a word, given the position that `seek` found for it."""
    if position < 0 or blocks[position, WORD] != word:
        return 0
    return blocks[position, COUNTED] | blocks[position, APPROVED]


@kernel
def has_rated(blocks: np.ndarray, news: int) -> bool:
    """Whether a history holds this news."""
    position = seek(blocks, len(blocks) - 1, news >> 6)
    return (rated_in(blocks, position, news >> 6) >> (news & 63)) & 1 == 1


@kernel
def _have_rated(
    users: np.ndarray, news: np.ndarray, index: np.ndarray, items: np.ndarray, answers: np.ndarray
) -> None:
    for pair in range(len(users)):
        answers[pair] = has_rated(row_of(index, items, users[pair]), news[pair])


@kernel
def _block_for(index: np.ndarray, items: np.ndarray, user: int, word: int) -> int:
    """The place in `items` of the user's block for a word, inserted if it is new."""
    blocks = row_of(index, items, user)
    position = seek(blocks, len(blocks) - 1, word)
    place = index[user, START] + position
    if position >= 0 and blocks[position, WORD] == word:
        return place
    for later in range(index[user, START] + len(blocks), place + 1, -1):
        for column in range(3):
            items[later, column] = items[later - 1, column]
    items[place + 1, WORD], items[place + 1, COUNTED], items[place + 1, APPROVED] = word, 0, 0
    index[user, LENGTH] += 1
    return place + 1


@kernel
def _record(
    users: np.ndarray,
    news: np.ndarray,
    approved: np.ndarray,
    authors: np.ndarray,
    submission_is_rating: bool,
    history_index: np.ndarray,
    histories: np.ndarray,
    rater_index: np.ndarray,
    raters: np.ndarray,
) -> int:
    """Returns the position of a rating that repeats an earlier one, or -1."""
    for rating in range(len(users)):
        user, item = users[rating], news[rating]
        place, bit = _block_for(history_index, histories, user, item >> 6), ONE << (item & 63)
        if (histories[place, COUNTED] | histories[place, APPROVED]) & bit:
            return rating
        histories[place, APPROVED] |= bit * approved[rating]
        if submission_is_rating or user != authors[item]:
            histories[place, COUNTED] |= bit
            end = rater_index[item, START] + rater_index[item, LENGTH]
            raters[end, 0] = 2 * user + approved[rating]
            rater_index[item, LENGTH] += 1
    return -1
