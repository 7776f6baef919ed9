"""The schedule: who is active in a step."""

import numpy as np

from tastemates.model.settings.parameters import DECLARATIONS


class ActivitySchedule:
    """Activates each user independently, with their own p_A."""

    def __init__(self, activity: np.ndarray, rng: np.random.Generator) -> None:
        self.activity = activity
        self._rng = rng

    def draw(self) -> np.ndarray:
        """The numbers of this step's active users, ascending."""
        is_active = self._rng.random(len(self.activity)) < self.activity
        return is_active.nonzero()[0].astype(np.int32)

    def set_activity(self, user: int, activity: float) -> None:
        """Change one user's p_A."""
        self.activity[user] = DECLARATIONS["activity"].check(activity)
