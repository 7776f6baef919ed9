"""Where Mesa's versions differ or fail in silence. All use of Mesa's private names is here."""

from tastemates.model.mesa_bridge.bridge import (
    HAS_EVENTS,
    HAS_TIME,
    GuardedModel,
    MesaBridge,
    is_agent_set,
    is_event,
)
from tastemates.model.mesa_bridge.collector import Collector

__all__ = [
    "HAS_EVENTS",
    "HAS_TIME",
    "Collector",
    "GuardedModel",
    "MesaBridge",
    "is_agent_set",
    "is_event",
]
