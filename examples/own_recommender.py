"""A chronological feed, and a reporter that measures how fresh feeds are."""

from tastemates import NewsModel, Recommender


class Timeline(Recommender):
    """The newest news that the user's leaders approved, whatever their similarity."""

    def feed(self, model: NewsModel, user: int) -> list[int]:
        approved = {
            news
            for leader in model.leaders_of(user)
            for news, liked in model.ratings_of(leader).items()
            if liked
        }
        unread = approved - model.ratings_of(user).keys()
        return sorted(unread, reverse=True)[: model.parameters.reads]


def age_of_feed(model: NewsModel) -> int:
    """The age of the oldest news in user 0's feed."""
    return max((model.steps - model.news[news].born for news in model.recommend(0)), default=0)


if __name__ == "__main__":
    reporters = {"age_of_feed": age_of_feed}
    model = NewsModel(preset="classroom", recommender=Timeline, model_reporters=reporters, seed=1)
    model.run(100)
    print(model.metrics_frame()[["step", "approval_fraction", "age_of_feed"]].iloc[::25])
