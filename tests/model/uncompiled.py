"""Small runs that reach every kernel. Run as a script, it prints their digests."""

import hashlib

from tastemates import NewsModel

TINY = {"dimensions": 6, "active_tastes": 3, "threshold": 2, "leaders": 3, "rewire_every": 2}
BUSY = TINY | {"users": 12, "activity": 0.8, "submission": 1, "max_noise": 1, "seed": 1}
RUNS = [
    (20, BUSY | {"similarity_weight": 0.8, "turnover": 0.05, "serendipity": 0.2, "memory": 9}),
    (12, BUSY | {"recommender": "forwarding", "rewiring": "global", "turnover": 0.1, "memory": 5}),
    (10, BUSY | {"recommender": "best_rated", "rewiring": "random", "spammers": 0.2}),
    (10, BUSY | {"recommender": "random", "submission_is_rating": False}),
    (12, BUSY | {"recommender": "fresh", "rewiring": "co_readers", "similarity": "cosine"}),
    (10, BUSY | {"recommender": "trending", "rewiring": "global", "similarity": "cosine"}),
    # So many news that ratings are chained, and histories sparse.
    (4, BUSY | {"users": 1000, "activity": 0.3, "reads": 1, "leaders": 2}),
    (9, BUSY | {"users": 100, "activity": 1, "reads": 1, "damping": 1, "rewire_every": 8}),
]


def digests():
    for steps, values in RUNS:
        model = NewsModel(**values)
        model.run(steps - 1)
        model.save("uncompiled.zip")
        model = NewsModel.load("uncompiled.zip")
        model.step()
        tables = model.metrics_frame(), model.ratings_frame(), model.cascades_frame()
        text = "".join(table.to_csv() for table in tables)
        text += repr(list(model.network.edges(data="strength")))
        yield hashlib.sha256(text.encode()).hexdigest()


if __name__ == "__main__":
    print(*digests())
