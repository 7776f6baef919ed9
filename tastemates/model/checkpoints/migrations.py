"""Bringing the facts of older checkpoints up to today's format, one version at a time."""

from typing import Any

import numpy as np

from tastemates.model.settings.declaration import CUSTOM

KIND, FORMAT_VERSION = "checkpoint", 3
Facts = dict[str, Any]


def migrated(facts: Facts) -> Facts:
    """The facts as today's `save` would have written them."""
    if facts.get("format_version", 1) == 1:
        facts = _from_1(facts)
    return _from_2(facts) if facts["format_version"] == 2 else facts


def _from_2(old: Facts) -> Facts:
    """Each owner had a copy of what they shared, and a class without agents was forgotten.

    The similarity was no parameter.
    """
    names = old["own_parts"]["similarity"]
    own = {"similarity": CUSTOM + names[0]} if names else {}
    return old | {
        "format_version": 3,
        **{key: old[key] | own for key in ("initial_parameters", "parameters")},
        "agents": old["agents"] and old["agents"] | {"types": []},
        "own": old["own"] | {"shared": [], "objects": [], "transient": {}},
    }


def _from_1(old: Facts) -> Facts:
    """Nobody came or went. Sources, visits and what a subclass held were not kept."""
    step, users, metrics, inputs = old["step"], old["users"], old["metrics"], old["inputs"]
    size = len(users["kind"])
    names = inputs["network"]["names"] if inputs["network"] else (inputs["table"] or {}).get("name")
    totals = np.zeros((len(metrics["step"]), 5), np.int64)
    for column, name in enumerate(("ratings", "approvals", "spam_ratings")):
        totals[:, column] = metrics[name].cumsum()
    agents = {step: rows["agent_reporters"] for step, rows in enumerate(old["agent_records"])}
    return old | {
        "format_version": 2,
        "time": float(step),
        "own_parts": old["own_parts"] | {"model": None, "agenttype_reporters": []},
        "random_streams": old["random_streams"] | {"seed": old["initial_parameters"]["seed"]},
        "users": users | {
            "agent_id": np.arange(1, size + 1),
            "joined": np.zeros(size, np.int32),
            "left": np.full(size, -1),
            "names": names,
        },
        "schedule": {"activity": users["activity"], "seats": np.arange(size)},
        "ratings": old["ratings"] | {
            "sources": np.full(len(old["ratings"]["users"]), -1),
            "first_traced": len(old["news"]["born"]),
        },
        "outbox": {"ratings": [], "news": [], "tastes": {}},
        "tally": {"totals": totals, "open": np.zeros(5, np.int64), "first_whole_step": step + 1},
        "row": {name: column[-1].item() for name, column in metrics.items()},
        "agents": None,
        "own": {
            "model": {},
            "users": users["own_attributes"],
            "agents": {},
            "graph": {"edge_direction": "leader-follower"},
            "nodes": {},
            "edges": {},
            "collected": {
                "model": old["own_metrics"], "agents": agents, "agent_types": {}, "tables": {},
            },
            "rules": old["rules"],
            "events": [],
        },
    }  # fmt: skip
