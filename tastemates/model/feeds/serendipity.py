"""Beyond the paper: random news in some slots of the feeds."""

import numpy as np

from tastemates.model.engine.chance import lot
from tastemates.model.engine.compiled import kernel
from tastemates.model.feeds.baselines import draw_unrated
from tastemates.model.feeds.feeds import Feeds
from tastemates.model.world import World


def with_serendipity(world: World, users: np.ndarray, feeds: Feeds) -> Feeds:
    """Each slot holds a random unrated news with the chance `serendipity`."""
    reads, chance = world.parameters.reads, world.parameters.serendipity
    if not chance:
        return feeds
    is_lucky = np.empty((len(users), reads), np.bool_)
    _draw_slots(users, world.chance.key("lucky slots", world.step), int(chance * 2**62), is_lucky)
    drawn = draw_unrated(world, users, is_lucky.sum(axis=1), "lucky news")
    mixed = Feeds(len(users), reads)
    _mix(
        is_lucky, drawn.news, drawn.lengths, feeds.news, feeds.sources, feeds.lengths,
        mixed.news, mixed.sources, mixed.lengths,
    )  # fmt: skip
    return mixed


@kernel
def _draw_slots(users: np.ndarray, key: int, bar: int, is_lucky: np.ndarray) -> None:
    for row, user in enumerate(users):
        for slot in range(is_lucky.shape[1]):
            is_lucky[row, slot] = lot(key, user, slot) < bar


@kernel
def _mix(
    is_lucky: np.ndarray,
    drawn: np.ndarray,
    drawn_lengths: np.ndarray,
    recommended: np.ndarray,
    recommended_sources: np.ndarray,
    recommended_lengths: np.ndarray,
    news: np.ndarray,
    sources: np.ndarray,
    lengths: np.ndarray,
) -> None:
    """The other slots take the recommended news in order, less any that were drawn."""
    for row in range(len(is_lucky)):
        next_drawn = next_recommended = length = 0
        for lucky in is_lucky[row]:
            if lucky and next_drawn < drawn_lengths[row]:
                news[row, length] = drawn[row, next_drawn]
                next_drawn, length = next_drawn + 1, length + 1
            while not lucky and next_recommended < recommended_lengths[row]:
                item, source = (
                    recommended[row, next_recommended],
                    recommended_sources[row, next_recommended],
                )
                next_recommended, is_drawn = next_recommended + 1, False
                for other in drawn[row, : drawn_lengths[row]]:
                    is_drawn |= other == item
                if not is_drawn:
                    news[row, length], sources[row, length] = item, source
                    length += 1
                    break
        lengths[row] = length
