"""A model for the command line: tastemates run --model examples/shocked.py:Shocked"""

from tastemates import NewsModel


class Shocked(NewsModel):
    """A share of the users turn into spammers after the step `shock_at`."""

    def __init__(self, shock_at=50, share=0.1, **kwargs):
        self.shock_at, self.share = shock_at, share
        super().__init__(preset="classroom", model_reporters={"spam_links": spam_links}, **kwargs)

    def step(self):
        super().step()
        if self.steps == self.shock_at:
            self.change(spammers=self.share)


def spam_links(model):
    return sum(user.followers for user in model.agents if user.kind == "spammer")


if __name__ == "__main__":
    model = Shocked(seed=1)
    model.run(150)
    print(model.metrics_frame()[["step", "spam_links"]].iloc[::25])
