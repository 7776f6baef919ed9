"""The schedule: who is active in a step."""

import numpy as np

from tastemates.model.engine.chance import Chance
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.storage import Growing, within
from tastemates.model.settings.parameters import DECLARATIONS

_VACANT = -1


class ActivitySchedule:
    """Activates each user independently, with their own p_A.

    A user has a seat in the draw, and a newcomer takes the first vacant one. So whoever stays is
    active in the same steps, however many others come and go.
    """

    def __init__(self, activity: np.ndarray, chance: Chance) -> None:
        self._activity, self._chance = Growing.of(activity), chance
        self._first_seats = len(activity)
        self._seats = np.arange(len(activity), dtype=np.int32)
        self._is_as_at_first = True

    @property
    def activity(self) -> np.ndarray:
        """p_A by user number."""
        return self._activity.values

    def draw(self) -> np.ndarray:
        """The numbers of this step's active users, ascending."""
        draws, seats = self._chance.activation.random(self._first_seats), self._seats
        if len(seats) > len(draws):
            draws = np.append(draws, self._chance.more_activation.random(len(seats) - len(draws)))
        active = np.empty(len(seats), np.int32)
        active = active[: _select(seats, draws, self._activity.values, active)]
        if not self._is_as_at_first:
            active.sort()
        return active

    def set_activity(self, user: int, activity: float) -> None:
        """Change one user's p_A."""
        self.activity[user] = DECLARATIONS["activity"].check(activity)

    def add_users(self, activity: list[float]) -> None:
        """Note the p_A of users who are yet to join."""
        self._activity.extend(activity)

    def reseat(self, ranks: np.ndarray, joining: np.ndarray) -> None:
        """Free the seats of those who have no rank any more, and seat the newcomers."""
        self._seats[ranks.take(self._seats) < 0] = _VACANT
        vacant = (self._seats == _VACANT).nonzero()[0][: len(joining)]
        self._seats[vacant] = joining[: len(vacant)]
        self._seats = np.append(self._seats, joining[len(vacant) :])
        self._is_as_at_first = False

    def get_state(self) -> dict[str, np.ndarray]:
        """Each user's activity, and each seat's user."""
        return {"activity": self.activity, "seats": self._seats}

    def set_state(self, state: dict[str, np.ndarray], is_present: np.ndarray) -> None:
        """Take back what `get_state` gave."""
        self._seats = seats = within(state["seats"], len(is_present), _VACANT)
        is_seated = np.array_equal(np.sort(seats[seats != _VACANT]), is_present.nonzero()[0])
        if not is_seated or len(seats) < self._first_seats:
            raise ValueError("its schedule is not of the users present")
        self._activity = Growing.of(state["activity"].astype(float).reshape(len(is_present)))
        self._is_as_at_first = np.array_equal(seats, np.arange(self._first_seats))


@kernel
def _select(seats: np.ndarray, draws: np.ndarray, activity: np.ndarray, active: np.ndarray) -> int:
    count = 0
    for seat, user in enumerate(seats):
        active[count] = user
        count += user != _VACANT and draws[seat] < activity[user]
    return count
