"""The paper's malicious users: three kinds whose ratings say nothing, and spammers."""

from tastemates.agents.news import News
from tastemates.agents.user import User


class RandomRater(User):
    """Tosses a coin for every news."""

    kind = "random_rater"

    def approves(self, news: News) -> bool:
        return self._world.chance.coin() < 0.5


class AlwaysLiker(User):
    """Approves everything."""

    kind = "always_liker"

    def approves(self, news: News) -> bool:
        return True


class AlwaysDisliker(User):
    """Rejects everything."""

    kind = "always_disliker"

    def approves(self, news: News) -> bool:
        return False


class Spammer(User):
    """Submits poor news at a high rate, and rates honestly to keep their followers.

    The model sets a spammer's `quality` and `submission` to `spam_quality` and `spam_submission`.
    A subclass given as `user_class` replaces the spammers.

    >>> from tastemates import NewsModel, Spammer
    >>> model = NewsModel(preset="classroom", spammers=0.1, seed=1)
    >>> len(model.agents_by_type[Spammer])
    24
    """

    kind = "spammer"

    def news_quality(self) -> float:
        """Always the spammer's own, even where other news draw theirs."""
        return self.quality


CLASS_OF_KIND: dict[str, type[User]] = {
    cls.kind: cls for cls in (User, RandomRater, AlwaysLiker, AlwaysDisliker, Spammer)
}
