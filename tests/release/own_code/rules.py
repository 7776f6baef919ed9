"""The code with which release 1.1.0 made the folders beside this file. It must not be edited."""

import enum

import pandas as pd

import tastemates


class Mode(enum.Enum):
    LOW = 1
    HIGH = 5


class Scaled(tastemates.Similarity):
    def __init__(self, mode):
        self.mode = mode

    def between(self, model, follower, leader):
        return 1 / (self.mode.value + abs(follower - leader))


class Staying(tastemates.RewiringRule):
    def swap(self, model, user):
        return None


class Kind(tastemates.User):
    def approves(self, news):
        return super().approves(news) or self.number == 0


class Mine(tastemates.NewsModel):
    def __init__(self, table=None, **kwargs):
        super().__init__(**kwargs)

    def step(self):
        super().step()


def sweep(out, replicates, mode=Mode.LOW):
    return tastemates.sweep(
        {"rewiring": [Staying()]}, similarity=Scaled(mode), user_class=Kind, model_class=Mine,
        table={"a": 1}, model_reporters={"twice": lambda model: 2 * model.steps},
        preset="classroom", users=12, steps=5, replicates=replicates, seed=1, workers=1, out=out,
    )  # fmt: skip


def replay(out, replicates, mode=Mode.LOW):
    rows = [(user, item, (user + item) % 2, item) for item in range(20) for user in range(6)]
    late = [(user, item, liked, time + user) for user, item, liked, time in rows]
    return tastemates.replay(
        pd.DataFrame(late, columns=["user", "item", "rating", "time"]),
        methods={"scaled": {"similarity": Scaled(mode)}}, leaders=2, steps=10,
        replicates=replicates, seed=1, workers=1, out=out,
    )  # fmt: skip
