"""What a phone and the projector are told. Neither is ever told one person's verdict on a card."""

from dataclasses import asdict
from typing import Any

from tastemates.experiments.live_class.model import ClassModel, Student, Swap
from tastemates.experiments.live_class.reveal import Reveal, Tally
from tastemates.experiments.live_class.room import Room
from tastemates.experiments.live_class.settings import CARDS_BETWEEN_REVIEWS

View = dict[str, Any]
_SWAPS_SHOWN = 6
_HEADLINES_SHOWN = 7
_FEWEST_PASSES = 2


def phone_view(room: Room, student: Student) -> View:
    """How a card was chosen is left out, so that the comparison is blind."""
    if student.has_left:
        return {"state": "removed", "nickname": student.nickname}
    model, card = room.model, student.card
    state = "ended" if room.result else "paused" if room.is_paused else "rating" if card else "done"
    view: View = {
        "state": state,
        "nickname": student.nickname,
        "rated": len(student.rated),
        "review": _next_review(len(student.rated), model.common_cards),
        "leaders": [
            {"name": each.nickname, "agreed": _agreed(student.agreement(each))}
            for each in model.leaders_for(student)
        ],
        "swaps": [_swap_in_words(swap) for swap in reversed(student.swaps[-_SWAPS_SHOWN:])],
    }
    if card and state == "rating":
        # Not the news's own number: feeds break ties by it, so it would show what leaders liked.
        turn, title = len(student.rated), model.titles[card.news]
        view["card"] = {"number": turn, "title": title, "isInvented": room.has_built_in_deck}
    if room.result:
        view["result"] = _result(room.result) | {"own": _tally_in_words(Tally.of(student))}
    return view


def projector_view(room: Room) -> View:
    """It has no shares of likes before the end, lest the class stop when they look good."""
    model = room.model
    travelling = [
        {"title": model.titles[news], "passes": passes, "chain": model.longest_chain[news]}
        for news, passes in model.passes.most_common(_HEADLINES_SHOWN)
        if passes >= _FEWEST_PASSES
    ]
    return {
        "isPaused": room.is_paused,
        "isOpen": room.is_open,
        "taps": room.taps,
        "network": network_view(model),
        "travelling": travelling,
        "result": room.result and _result(room.result),
    }


def network_view(model: ClassModel) -> View:
    """The people present, and their links as places in that list: leader, then follower."""
    present = model.present
    place_of = {student: place for place, student in enumerate(present)}
    return {
        "people": [
            {"name": each.nickname, "isSimulated": each.is_simulated, "cards": len(each.rated)}
            for each in present
        ],
        "links": [
            (place_of[leader], place_of[each])
            for each in present
            for leader in model.leaders_for(each)
        ],
    }


def _result(result: Reveal) -> View:
    return asdict(result) | {"headline": result.headline, "explanation": result.explanation}


def _next_review(rated: int, common: int) -> str:
    if rated < common:
        return f"These are drawn at random. After card {common}, you get those most like you."
    upcoming = rated + CARDS_BETWEEN_REVIEWS - (rated - common) % CARDS_BETWEEN_REVIEWS
    return f"What they like comes to you. After card {upcoming}, a better match may replace one."


def _agreed(tenths: int | None) -> str:
    return "not compared yet" if tenths is None else f"agreed on {_share(tenths)}"


def _share(tenths: int) -> str:
    return {1: "1 in 10 or fewer", 9: "9 in 10 or more"}.get(tenths, f"about {tenths} in 10")


def _swap_in_words(swap: Swap) -> str:
    when, old = f"After card {swap.cards}" if swap.cards else "At the start", swap.old.nickname
    if swap.old_has_left or not swap.new:
        drawn = f", and {swap.new.nickname} was drawn at random instead" if swap.new else ""
        return f"{when}, {old} left the class{drawn}."
    new, before, after = swap.new.nickname, swap.old_agreement, swap.new_agreement
    if before is None:
        reason = f"You and {old} had rated too few of the same cards."
    elif after is None or after <= before:
        reason = f"{new} is the better match, by how often you agree and on how many cards."
    else:
        reason = f"You agreed with {new} on {_share(after)}, and with {old} on {_share(before)}."
    return f"{when}, {new} replaced {old}. {reason}"


def _tally_in_words(tally: Tally) -> str:
    if not (tally.leaders_cards and tally.random_cards):
        return "You did not get as far as both cards from your leaders and random ones."
    return (
        f"You liked {tally.leaders_liked} of {tally.leaders_cards} cards from your leaders "
        f"({tally.leaders_liked / tally.leaders_cards:.0%}), and {tally.random_liked} of "
        f"{tally.random_cards} random ones ({tally.random_liked / tally.random_cards:.0%})."
    )
