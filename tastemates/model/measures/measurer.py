"""Each step's row of metrics, handed to the Mesa DataCollector with the user's own reporters."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from tastemates.errors import InputError
from tastemates.model.measures.metrics import METRICS
from tastemates.model.measures.reporters import Reporters, checked_reporters
from tastemates.model.measures.tally import Tally
from tastemates.model.mesa_bridge import Collector, GuardedModel
from tastemates.model.world import World

REPORTER_ARGUMENTS = ("model_reporters", "agent_reporters", "agenttype_reporters", "tables")


class Measurer:
    """Measures a world.

    Attributes:
        row: The latest step's built-in metrics, even one whose name a reporter has taken.
        own_names: The user's model reporters.
    """

    def __init__(self, world: World) -> None:
        self.tally = Tally(world)
        self.row: dict[str, Any] = dict.fromkeys(METRICS)
        self.own_names: list[str] = []
        self._attributes: dict[str, str] = {}
        self.collector = Collector(self.row)

    def add(
        self,
        model_reporters: Reporters = None,
        agent_reporters: Reporters = None,
        agenttype_reporters: Mapping[type, Reporters] | None = None,
        tables: Mapping[str, Any] | None = None,
    ) -> None:
        """Take the arguments of a Mesa DataCollector."""
        for argument, given in (("agenttype_reporters", agenttype_reporters), ("tables", tables)):
            if not isinstance(given, Mapping | None):
                raise InputError(f"{argument} must be a dict as for Mesa, not {given!r:.60}.")
        own = checked_reporters(model_reporters, "model_reporters")
        by_type = {
            cls: checked_reporters(reporters, "agenttype_reporters")
            for cls, reporters in (agenttype_reporters or {}).items()
        }
        of_agents = checked_reporters(agent_reporters, "agent_reporters")
        self.collector.add(own, of_agents, by_type, tables or {})
        self._attributes |= {n: r for n, r in (model_reporters or {}).items() if isinstance(r, str)}
        self.own_names += [name for name in own if name not in self.own_names]

    def try_reporters(self, model: GuardedModel) -> None:
        """Call each model reporter once, as Mesa does, so that a broken one fails at the start."""
        for name in self.own_names:
            self.collector.model_reporters[name](model)
            attribute = self._attributes.get(name)
            if attribute and not hasattr(model, attribute):
                raise InputError(
                    f"The reporter {name!r} names {attribute!r}, which the model does not have. "
                    "A subclass must set it before it calls super().__init__."
                )

    def collect(self, model: GuardedModel) -> None:
        """Record the row of the step that has just ended."""
        tally, row = self.tally, self.row
        tally.close_step()
        has_changed = tally.has_network_changed()
        for name, metric in METRICS.items():
            if has_changed or not metric.of_network:
                row[name] = metric.value(tally)
        self.collector.collect(model)

    def get_state(self) -> dict[str, Any]:
        """The built-in columns and what they are counted from."""
        columns = self.collector.model_vars
        names = (name for name in METRICS if name not in self.own_names)
        metrics = {name: np.array(columns[name]) for name in names}
        return {"metrics": metrics, "tally": self.tally.get_state(), "row": self.row}

    def get_own_state(self) -> dict[str, Any]:
        """What the user's reporters and tables hold."""
        columns = self.collector.model_vars.items()
        own = {n: column for n, column in columns if n in self.own_names or n not in METRICS}
        return {"model": own, **self.collector.get_state()}

    def set_state(self, state: Mapping[str, Any], own_state: Mapping[str, Any]) -> None:
        """Take both states back. A metric that they lack is empty up to now."""
        step = self.tally.world.step
        self.tally.set_state(state["tally"])
        self.row.update({name: state["row"].get(name, math.nan) for name in METRICS})
        empty = np.full(step + 1, math.nan)
        columns = {name: state["metrics"].get(name, empty).tolist() for name in METRICS}
        columns |= own_state["model"]
        if any(len(column) != step + 1 for column in columns.values()):
            raise ValueError("its metrics do not have a row for every step")
        self.collector.set_state(own_state, columns, step)
