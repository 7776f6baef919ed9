"""Nicknames, so that nobody has to type or give a name."""

from tastemates.model.engine.chance import stream

# The lengths, 23 and 64, share no factor, so counting through both repeats no pair for long.
_MOODS = """Amber Bold Brave Breezy Bright Calm Clever Cosmic Daring Eager Gentle Golden Jolly Keen
Kind Lucky Merry Mighty Nimble Noble Silver Sunny Swift"""
_ANIMALS = """Alpaca Badger Beaver Bison Cheetah Condor Coyote Crane Dingo Dolphin Eagle Egret Elk
Falcon Ferret Finch Fox Gazelle Gecko Hare Hawk Heron Ibex Ibis Impala Jaguar Kestrel Koala Lark
Lemur Leopard Lion Llama Lynx Magpie Marmot Marten Meerkat Moose Narwhal Newt Ocelot Orca Osprey
Otter Owl Panda Panther Pelican Penguin Puffin Puma Quokka Raven Robin Salmon Seal Sparrow Swan
Tiger Toucan Wolf Wren Zebra"""


def nickname(seed: int, place: int) -> str:
    """The name of the student who joins in this place, counted from 0.

    >>> len({nickname(1, place) for place in range(300)})
    300
    """
    rng = stream(seed, "nicknames")
    lists = (rng.permutation(words.split()) for words in (_MOODS, _ANIMALS))
    return " ".join(words[place % len(words)] for words in lists)


def robot_name(place: int) -> str:
    """The name of a simulated classmate, which says what they are."""
    return f"Robot {place + 1}"
