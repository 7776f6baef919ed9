"""The rules and limits of a live class."""

from tastemates.model.settings.declaration import Declaration

LEADERS = 3
COMMON_CARDS = 16
"""Everyone rates these first, so that there is something to compare. A small deck has fewer."""
BLIND_SHARE = 1 / 3
"""The chance that a random card is dealt although the leaders have one to offer."""
CARDS_BETWEEN_REVIEWS = 6

MAX_CARDS_EACH = 300
MAX_PRESENT = 120
MAX_EVER_JOINED = 300
MAX_SIMULATED = 40

COMMON, FROM_LEADERS, RANDOM, FILLER = WAYS = ("common", "leaders", "random", "filler")
"""How a card was chosen. A filler is a random card at a turn when the leaders had none."""

SIMULATED = Declaration(
    "simulated", int, None, "",
    "Fill the room up to this many simulated classmates. They are left out of the result.",
    low=0, high=MAX_SIMULATED,
)  # fmt: skip
