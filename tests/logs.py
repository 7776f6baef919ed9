"""Invented logs of ratings."""

import numpy as np
import pandas as pd


def planted_log(users=60, groups=4, steps=40, seed=0):
    """Each group seeks out and likes its own fresh items. All users are equally active."""
    rng, rows = np.random.default_rng(seed), []
    for time in range(steps):
        for user in rng.permutation(2 * users) % users:
            group = user % groups if rng.random() < 0.8 else rng.integers(groups)
            item = f"item {group}-{2 * time + rng.integers(8)}"
            rows.append((f"user {user}", item, 5 if group == user % groups else 2, time))
    log = pd.DataFrame(rows, columns=["user", "item", "rating", "time"])
    return log.drop_duplicates(["user", "item"], ignore_index=True)


def without_groups(log, seed=0):
    """The same ratings at the same times, dealt out anew among the users."""
    rng = np.random.default_rng(seed)
    return log.assign(user=log.groupby("time")["user"].transform(lambda u: rng.permutation(u)))
