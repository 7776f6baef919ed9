"""The paper's rules as printed, in plain Python: to read, to run, and to copy or subclass.

The model's default rules are compiled versions of these, and tests hold the two together. These use
only the public API, and are far slower.

>>> from tastemates import NewsModel, plain
>>> rules = {"similarity": plain.Agreement, "recommender": plain.Social, "rewiring": plain.Hybrid}
>>> model = NewsModel(preset="classroom", seed=1, **rules)
>>> model.run(5)
>>> model.rules["recommender"]
Social()
"""

from collections.abc import Callable
from math import sqrt

from tastemates import NewsModel, Recommender, RewiringRule, Similarity

__all__ = ["Agreement", "Hybrid", "Social"]


class Agreement(Similarity):
    """Eq. 1, the similarity of two users: s_ij = A_ij / N_ij · (1 − 1/√N_ij).

    Both have rated N_ij news, and they agreed on A_ij of them. The second factor distrusts a small
    overlap. With no news in common, the similarity is `base_similarity`.
    """

    def between(self, model: NewsModel, follower: int, leader: int) -> float:
        """s_ij."""
        common, agreed = model.overlap(follower, leader)
        if common == 0:
            return model.parameters.base_similarity
        return agreed / common * (1 - 1 / sqrt(common))


class Social(Recommender):
    """Eq. 2, the score of news α for user i: R_iα = λ^(t − t_α) · Σ_j s_ij.

    The sum is over i's leaders j who approved α. The feed is the R unrated news that score highest.
    The code takes the link's strength (Eq. 8), which is s_ij while `similarity_weight` is 1.

    >>> from tastemates import NewsModel, plain
    >>> class Undamped(plain.Social):
    ...     def fading(self, model, news):
    ...         return 1
    >>> NewsModel(preset="classroom", recommender=Undamped, seed=1).run(5)
    """

    def feed(self, model: NewsModel, user: int) -> list[int]:
        """The best `reads` news that score above 0. Of equal scores, the later news goes first."""
        support = self.support(model, user)
        scores = {news: support[news] * self.fading(model, news) for news in support}
        scoring = [news for news in scores if scores[news] > 0]
        ranked = sorted(scoring, key=lambda news: (scores[news], news), reverse=True)
        return ranked[: model.parameters.reads]

    def support(self, model: NewsModel, user: int) -> dict[int, float]:
        """The sum, for each unrated news that a leader approved."""
        rated = model.ratings_of(user)
        links = [(model.strength(user, leader), leader) for leader in model.leaders_of(user)]
        sums: dict[int, float] = {}
        for strength, leader in sorted(links):  # in order, so that equal terms give equal sums
            for news, approved in model.ratings_of(leader).items():
                if approved and news not in rated:
                    sums[news] = sums.get(news, 0) + strength
        return sums

    def fading(self, model: NewsModel, news: int) -> float:
        """λ^(t − t_α)."""
        return model.parameters.damping ** (model.steps - model.news[news].born)


class Hybrid(RewiringRule):
    """A user tries random search with the chance `random_share`, or else local search.

    Either way one candidate challenges the weakest leader. With `random_share` at 1 this is the
    paper's random rewiring, and at 0 its local rewiring.

    >>> from tastemates import NewsModel, plain
    >>> class AlsoFollowers(plain.Hybrid):
    ...     def neighbours(self, model, user):
    ...         return super().neighbours(model, user) | set(model.followers_of(user))
    >>> NewsModel(preset="classroom", rewiring=AlsoFollowers, seed=1).run(10)
    """

    def swap(self, model: NewsModel, user: int) -> tuple[int, int] | None:
        """(leader to drop, leader to add), or None."""
        if model.random.random() < model.parameters.random_share:
            return self.random_search(model, user)
        return self.local_search(model, user)

    def random_search(self, model: NewsModel, user: int) -> tuple[int, int] | None:
        """A random stranger replaces the weakest leader, unless they are weaker still."""
        leaders = model.leaders_of(user)
        strangers = sorted(set(model.network) - {user, *leaders})
        if not strangers:
            return None
        stranger, weakest = model.random.choice(strangers), self.pick(min, model, user, leaders)
        if model.strength(user, stranger) >= model.strength(user, weakest):
            return weakest, stranger
        return None

    def local_search(self, model: NewsModel, user: int) -> tuple[int, int] | None:
        """The strongest of the `neighbours` replaces the weakest leader, if they are stronger."""
        leaders = model.leaders_of(user)
        candidates = sorted(set(self.neighbours(model, user)) - {user, *leaders})
        if not candidates:
            return None
        best = self.pick(max, model, user, candidates)
        weakest = self.pick(min, model, user, leaders)
        is_stronger = model.strength(user, best) > model.strength(user, weakest)
        if is_stronger or model.parameters.local_swap == "always":
            return weakest, best
        return None

    def neighbours(self, model: NewsModel, user: int) -> set[int]:
        """Those whom local search looks at: the leaders of the user's leaders."""
        return {other for leader in model.leaders_of(user) for other in model.leaders_of(leader)}

    def pick(self, extreme: Callable, model: NewsModel, user: int, others: list[int]) -> int:
        """The strongest (`max`) or weakest (`min`) of the others, as a leader of the user.

        Ties are drawn at random. Breaking them by number would make false hubs.
        """
        strengths = {other: model.strength(user, other) for other in others}
        wanted = extreme(strengths.values())
        return model.random.choice([other for other in others if strengths[other] == wanted])
