"""Mesa's DataCollector, made to behave alike on all its versions."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import mesa

from tastemates.formats.archives.plain_data import copied
from tastemates.model.mesa_bridge.bridge import HAS_EVENTS, HAS_TIME, GuardedModel


class Collector(mesa.DataCollector):
    """A DataCollector with exactly one row a step, however often it is asked to collect."""

    tables: dict[str, dict[str, list]]

    def __init__(self, row: Mapping[str, Any]) -> None:
        """`row` has the latest values of the built-in columns."""
        super().__init__()
        self._row = row
        self._validated = True  # `checked_reporters` has done that, alike on all versions
        self._rows = 0
        for name in row:
            self._new_model_reporter(name, partial(_read, row, name))
        self._built_in = dict(self.model_reporters)

    def add(
        self,
        model_reporters: Mapping[str, Any],
        agent_reporters: Mapping[str, Any],
        agenttype_reporters: Mapping[type, Mapping[str, Any]],
        tables: Mapping[str, Iterable[str]],
    ) -> None:
        """Take more reporters and tables. Their values at earlier steps are None."""
        for name, reporter in model_reporters.items():
            self._new_model_reporter(name, reporter)
        added = len(agent_reporters.keys() - self.agent_reporters.keys())
        for name, reporter in agent_reporters.items():
            self._new_agent_reporter(name, reporter)
        for rows in self._agent_records.values() if added else ():
            rows[:] = [row + (None,) * added for row in rows]
        for cls, reporters in agenttype_reporters.items():
            for name, reporter in reporters.items():
                self._new_agenttype_reporter(cls, name, reporter)
        for name, columns in tables.items():
            self._new_table(name, columns)

    def collect(self, model: GuardedModel) -> None:
        """Record the step that has ended. A second call brings its row up to date."""
        step = model._core.bridge.completed_steps
        if not step == model.steps == (model.time if HAS_TIME else step):
            return  # the step before has its row, and the next is not done
        if self._rows > step:
            for column in (*self.model_vars.values(), getattr(self, "_collection_steps", [])):
                del column[step:]
        if (
            self.agent_reporters
            or self.agenttype_reporters
            or self.model_reporters != self._built_in
        ):
            try:
                super().collect(model)
            finally:  # after a reporter has failed, the table can still be read
                for column in self.model_vars.values():
                    column += [None] * (step + 1 - len(column))
        else:  # the same, without a call and a deep copy for each number
            for name, value in self._row.items():
                self.model_vars[name].append(value)
            getattr(self, "_collection_steps", []).append(float(step))
        self._rows = step + 1

    def get_state(self) -> dict[str, Any]:
        """What it holds beside `model_vars`."""
        return {
            "agents": _without_steps(self._agent_records),
            "agent_types": {
                cls.__name__: _without_steps(
                    {
                        step: rows[cls]
                        for step, rows in self._agenttype_records.items()
                        if cls in rows
                    }
                )
                for cls in self.agenttype_reporters
            },
            "tables": self.tables,
        }

    def set_state(
        self, state: Mapping[str, Any], model_vars: Mapping[str, list], step: int
    ) -> None:
        """Take back what `get_state` gave, and the model's columns."""
        for name, column in model_vars.items():  # in place, as the user's code may hold them
            self.model_vars.setdefault(name, [])[:] = column
        self.tables.update(state["tables"])
        self._rows = step + 1
        if hasattr(self, "_collection_steps"):  # Mesa 3.5 labels rows with these
            self._collection_steps = [float(each) for each in range(self._rows)]
        self._agent_records = _with_steps(state["agents"])
        self._agenttype_records: dict[Any, dict[type, list[tuple]]] = {}
        for cls in self.agenttype_reporters:
            for time, rows in _with_steps(state["agent_types"].get(cls.__name__, {})).items():
                self._agenttype_records.setdefault(time, {})[cls] = rows

    def _new_model_reporter(self, name: str, reporter: Any) -> None:
        super()._new_model_reporter(name, reporter)
        self.model_vars[name] = [None] * self._rows

    def _record_agents(self, model: GuardedModel) -> Iterable[tuple]:
        return _as_they_are_now(super()._record_agents(model))

    def _record_agenttype(self, model: GuardedModel, agent_type: type) -> Iterable[tuple]:
        return _as_they_are_now(super()._record_agenttype(model, agent_type))


def _read(row: Mapping[str, Any], name: str, model: GuardedModel) -> Any:
    return row[name]


def _as_they_are_now(rows: Iterable[tuple]) -> Iterable[tuple]:
    """Mesa 3.3 keeps an agent's own list, which goes on changing."""
    return rows if HAS_EVENTS else (copied(row, _as_it_is_now) for row in rows)


def _as_it_is_now(value: Any) -> Any:
    return value.copy() if isinstance(value, dict | list) else value  # a node's data, for one


def _without_steps(records: Mapping[Any, list[tuple]]) -> dict[int, list[list]]:
    return {int(step): [list(row[1:]) for row in rows] for step, rows in records.items()}


def _with_steps(records: Mapping[int, list[list]]) -> dict[Any, list[tuple]]:
    time = float if HAS_EVENTS else int
    return {time(step): [(time(step), *row) for row in rows] for step, rows in records.items()}
