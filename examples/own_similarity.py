"""Laplace's rule of succession in place of Eq. 1, compared with it in a sweep."""

from tastemates import NewsModel, Similarity, sweep


class Laplace(Similarity):
    """Strangers start at one half instead of next to nothing."""

    def between(self, model: NewsModel, follower: int, leader: int) -> float:
        common, agreed = model.overlap(follower, leader)
        return (agreed + 1) / (common + 2)


if __name__ == "__main__":
    vary = {"similarity": [None, Laplace]}
    results = sweep(vary, preset="classroom", users=60, steps=100, replicates=2, seed=1)
    print(results.query("step == 100").groupby("similarity")["average_differences"].mean())
