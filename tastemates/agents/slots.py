"""Saving the attributes of a user's class that has `__slots__`, which `vars` does not show."""

from collections.abc import Mapping
from types import MemberDescriptorType
from typing import Any


def in_slots(owner: object) -> dict[str, Any]:
    """The attributes that are in slots."""
    state = object.__getstate__(owner)
    return state[1] if isinstance(state, tuple) else {}


def put_attributes(owner: object, attributes: Mapping[str, Any]) -> None:
    """Put each attribute in its slot or in `vars`, without running any code of the owner's."""
    for name, value in attributes.items():
        slot = getattr(type(owner), name, None)
        if isinstance(slot, MemberDescriptorType):
            slot.__set__(owner, value)
        else:
            vars(owner)[name] = value
