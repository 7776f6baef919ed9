"""A user's model for the dashboard's tests, and a way to ask the page without a browser."""

import numpy as np

from tastemates import NewsModel, RewiringRule, User

SMALL = {"preset": "classroom", "users": 30, "seed": 1}


class Counting(User):
    mood = "fine"

    def setup(self):
        self.seen = 0

    def step(self):
        self.seen += len(self.feed)
        super().step()

    @property
    def rarity(self):
        return 1 / self.seen


class Stay(RewiringRule):
    def swap(self, model, user):
        return None


class Mine(NewsModel):
    def __init__(self, shock=4, share=0.2, loud=False, step=1, log="out.csv", **kwargs):
        self.shock, self.share = shock, share
        reporters = {"twice": lambda _: 2 * self.steps, "word": lambda _: "text"}
        own = {"rewiring": Stay, "user_class": Counting, "model_reporters": reporters}
        super().__init__(preset="classroom", users=30, leaders=3, **own, **kwargs)

    def step(self):
        super().step()
        if self.steps == self.shock:
            self.add_user()
            self.change(spammers=self.share)


def ask(talk, action, *buffers, **request):
    """The reply and its arrays, once any long work is done."""
    talk = getattr(talk, "conversation", talk)
    reply, arrays = talk.answer({"action": action, **request}, buffers)
    while "progress" in reply:
        reply, arrays = talk.answer({"goesOn": True}, [])
    for (name, kind), content in zip(reply["buffers"], arrays, strict=True):
        reply[name] = content if kind == "bytes" else np.frombuffer(content, kind)
    return reply


def plain(steps, cls=NewsModel, **arguments):
    model = cls(**arguments)
    model.run(steps)
    return model
