"""Rewiring among the leaders of one's followers."""

from tastemates import NewsModel, RewiringRule


class FollowersLeaders(RewiringRule):
    def swap(self, model: NewsModel, user: int) -> tuple[int, int] | None:
        leaders = model.leaders_of(user)
        nearby = {other for fan in model.followers_of(user) for other in model.leaders_of(fan)}
        candidates = sorted(nearby - {user, *leaders})
        if not candidates:
            return None
        # Break ties at random: breaking them by number would make false hubs.
        model.random.shuffle(leaders)
        model.random.shuffle(candidates)
        weakest = min(leaders, key=lambda leader: model.strength(user, leader))
        best = max(candidates, key=lambda candidate: model.strength(user, candidate))
        if model.strength(user, best) > model.strength(user, weakest):
            return weakest, best
        return None


if __name__ == "__main__":
    model = NewsModel(preset="classroom", rewiring=FollowersLeaders, seed=1)
    model.run(150)
    print(model.metrics_frame()[["step", "average_differences"]].iloc[::50])
