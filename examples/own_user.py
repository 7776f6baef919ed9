"""A spammer who changes tactics: good news to win followers, then spam until they leave."""

from tastemates import NewsModel, Spammer


class TacticalSpammer(Spammer):
    def setup(self) -> None:
        self.is_spamming = False

    def news_quality(self) -> float:
        followers = len(self.model.followers_of(self.number))
        if followers >= 6:
            self.is_spamming = True
        elif followers <= 1:
            self.is_spamming = False
        return self.quality if self.is_spamming else 1.5


if __name__ == "__main__":
    for user_class in (Spammer, TacticalSpammer):
        model = NewsModel(preset="classroom", spammers=0.1, user_class=user_class, seed=1)
        model.run(300)
        spammers = model.users_frame().query("kind == 'spammer'")
        print(f"{user_class.__name__}: {spammers['followers'].mean():.1f} followers each")
