"""A Mesa model's steps, agents and events."""

import math
import weakref
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import mesa

from tastemates.agents.attributes import set_unchecked
from tastemates.agents.user import NOT_DIRECTLY, User
from tastemates.errors import InputError
from tastemates.interrupts import DeferredInterrupts

HAS_EVENTS = hasattr(mesa.Model, "schedule_event")
HAS_TIME = not mesa.__version__.startswith("3.3.")
_CLOCK = "Do not set {}: it is Mesa's clock. Give your attribute another name."


class GuardedModel(mesa.Model):
    """The methods that Mesa calls. They leave the work to the model's `MesaBridge`."""

    _core: Any
    step: Any

    def register_agent(self, agent: mesa.Agent) -> None:
        """Mesa calls this for every new agent. A user is enrolled later, on joining."""
        # Mesa 3.3 counts agents in a class-level table, which would keep the model alive for ever.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        if isinstance(agent, User) and not self._core.bridge.is_making_users:
            raise InputError(NOT_DIRECTLY)
        agent.unique_id = self.agent_id_counter
        self.agent_id_counter += 1
        if not isinstance(agent, User):
            self._core.bridge.enrol(agent)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        """Mesa calls this when an agent is removed."""
        self._core.bridge.disenrol(agent)

    def _advance_time(self, until: float) -> None:
        """From Mesa 3.5 all time passes here. After an exception it would just stand still."""
        bridge = self._core.bridge
        bridge.refuse_if_mid_step()
        if until <= self.time:
            super()._advance_time(until)  # Mesa warns
        with DeferredInterrupts() as interrupts:
            while self.time < until and not interrupts.is_pending:
                try:
                    super()._advance_time(min(until, math.floor(self.time) + 1.0))
                except BaseException:
                    bridge.has_failed = bridge.is_mid_step = True
                    raise
                bridge.raise_refusal()


class MesaBridge:
    """Makes a model's steps whole or refused, and keeps its agents' ids from repeating.

    Attributes:
        completed_steps: The steps made. Mesa's `steps` is one more while a step is under way.
        is_mid_step: Whether a step is under way, or broke off.
        refusal: An error that does the model no harm, to be raised once the step is over.
    """

    def __init__(self, model: GuardedModel) -> None:
        self.model = model
        self.completed_steps = self._enrolled = 0
        self.is_mid_step = self.is_making_users = self.has_failed = False
        self.refusal: InputError | None = None
        model.agent_id_counter = 1
        self._mesa_step, model._user_step = model.step, self._checked_step
        model.step = self._whole_step

    def refuse_if_mid_step(self) -> None:
        """Raise unless the model stands between two steps, with all its agents."""
        model = self.model
        if self.has_failed:
            raise RuntimeError(
                f"Step {model.steps} did not finish, so this model can neither go on nor be saved. "
                "Its tables can still be read."
            )
        if self.is_mid_step:
            raise RuntimeError(
                f"Step {model.steps} is under way. Step or save the model once it has returned."
            )
        if model.steps != self.completed_steps:
            raise RuntimeError(_CLOCK.format("steps"))
        if HAS_TIME and not (isinstance(model.time, Real) and 0 <= model.time - model.steps <= 1):
            raise RuntimeError(_CLOCK.format("time"))
        if len(model.agents) != self._enrolled:
            raise RuntimeError(
                "model.agents was edited in place, which the model cannot follow. Use "
                "agent.remove() and model.add_user(), and select without inplace=True."
            )

    def refuse_unless_stepping(self) -> None:
        """Raise unless Mesa has begun a step that is yet to be made."""
        if self.model.steps != self.completed_steps + 1:
            raise RuntimeError(
                "A step is made by model.step(), which calls super().step() once. Do not set steps."
            )

    def enrol(self, agent: mesa.Agent) -> None:
        """Add an agent to Mesa's sets, under the id that it has."""
        model = self.model
        next_id, model.agent_id_counter = model.agent_id_counter, agent.unique_id
        super(GuardedModel, model).register_agent(agent)
        model.agent_id_counter = next_id
        self._enrolled += 1

    def disenrol(self, agent: mesa.Agent) -> None:
        """Take an agent out of Mesa's sets."""
        super(GuardedModel, self.model).deregister_agent(agent)
        self._enrolled -= 1

    def strike_off(self, user: User) -> None:
        """Take a user who has left out of Mesa's sets."""
        mesa.Agent.remove(user)

    def change_class(self, agent: mesa.Agent, cls: type) -> None:
        """Make an agent one of another class, in Mesa's sets by type too."""
        model = self.model
        by_type, before = model.agents_by_type, type(agent)
        set_unchecked(agent, "__class__", cls)
        if agent in model.agents:
            by_type[before].remove(agent)
            if cls not in by_type:
                by_type[cls] = type(model.agents)([], random=model.random)
            by_type[cls].add(agent)

    def set_agents(self, agents: Sequence[mesa.Agent], by_type: Iterable[mesa.Agent]) -> None:
        """Make these the model's agents, in this order, and in that one within their types."""
        model = self.model
        if list(model.agents) != list(agents):
            for agent in list(model.agents):
                self.disenrol(agent)
            for agent in agents:
                self.enrol(agent)
        for agent in by_type:
            model.agents_by_type[type(agent)].remove(agent)
            model.agents_by_type[type(agent)].add(agent)

    def scheduled(self) -> list[Any]:
        """Mesa's events and recurring events to come, in order, its own step among them."""
        model = self.model
        if not HAS_EVENTS:
            return []
        recurring = {each._current_event: each for each in model._event_generators}
        events = (event for event in sorted(model._event_list._events) if not event.CANCELED)
        pending = [recurring.get(event, event) for event in events]
        return pending + [each for each in model._event_generators if each not in pending]

    def describe_event(self, item: Any) -> dict[str, Any]:
        """An event or recurring event as a dict, whose `function` is None if that is gone."""
        model = self.model
        if item is model._default_schedule:
            return {"is_step": True}
        event = getattr(item, "_current_event", item)
        function = item.fn if event is item else item.function
        facts = {
            "function": function and function(),
            "priority": int(item.priority),
            "time": event.time
            if event in model._event_list._events and not event.CANCELED
            else None,
        }
        if event is not item:
            limits = ("interval", "start", "end", "count")
            facts["schedule"] = {name: getattr(item.schedule, name) for name in limits}
            facts |= {"done": item._execution_count, "active": item._active, "paused": item._paused}
        return facts

    def set_clock(self, step: int, time: float, events: Sequence[Mapping[str, Any]]) -> list[Any]:
        """Go to a step without firing anything. The described events replace all others."""
        model = self.model
        model.steps = self.completed_steps = step
        if HAS_TIME:
            model.time = time
        if not HAS_EVENTS:
            return []
        model._event_list.clear()
        model._event_generators.intersection_update([model._default_schedule])
        return [self._schedule_again(facts) for facts in events or [{"is_step": True}]]

    def _schedule_again(self, facts: Mapping[str, Any]) -> Any:
        from mesa.time import Event, EventGenerator, Priority, Schedule

        model = self.model
        if facts.get("is_step"):
            model._default_schedule._schedule_next(float(model.steps + 1))
            return model._default_schedule
        function, priority = facts["function"] or _nothing, Priority(facts["priority"])
        if "schedule" not in facts:
            event = Event(facts["time"] or model.time, function, priority)
            if facts["time"] is not None:
                model._event_list.add_event(event)
            return event
        recurring = EventGenerator(model, function, Schedule(**facts["schedule"]), priority)
        recurring._execution_count = facts["done"]
        recurring._active, recurring._paused = facts["active"], facts["paused"]
        if facts["active"]:
            model._event_generators.add(recurring)
        if facts["time"] is not None:
            recurring._schedule_next(facts["time"])
        return recurring

    def finish_events(self) -> None:
        """After `set_clock`, end the call of a recurring event that was saving the model."""
        for recurring in list(self.model._event_generators) if HAS_EVENTS else ():
            if recurring._current_event is None:
                function, recurring.function = recurring.function, weakref.ref(_nothing)
                recurring._execute_and_reschedule()
                recurring.function = function

    def _whole_step(self) -> None:
        with DeferredInterrupts():
            self.step_once()

    def step_once(self) -> None:
        """Mesa's step, for a caller that holds back Ctrl-C."""
        self.refuse_if_mid_step()
        self._mesa_step()
        self.raise_refusal()

    def raise_refusal(self) -> None:
        """Raise what a step has left in `refusal`, once."""
        refusal, self.refusal = self.refusal, None
        if refusal:
            raise refusal

    def _checked_step(self) -> None:
        model = self.model
        self.is_mid_step = True
        try:
            type(model).step(model)
            if self.completed_steps != model.steps:
                raise RuntimeError(
                    f"{type(model).__name__}.step must call super().step(), which makes the feeds, "
                    "gives the active users their turns and collects the data."
                )
        except BaseException:
            self.has_failed = True
            raise
        self.is_mid_step = False


def is_agent_set(value: Any) -> bool:
    """Whether this is one of Mesa's kinds of AgentSet."""
    return type(value).__module__.startswith("mesa.") and hasattr(value, "shuffle_do")


def is_event(value: Any) -> bool:
    """Whether this is an event or a recurring event of Mesa."""
    return HAS_EVENTS and isinstance(value, mesa.time.Event | mesa.time.EventGenerator)


def _nothing() -> None:
    """Stands for a function that is gone."""
