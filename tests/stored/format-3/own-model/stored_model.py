"""The model that made the folders beside this file."""

from tastemates import NewsModel


class Scored(NewsModel):
    def __init__(self, factor=1, **kwargs):
        reporters = {"score": lambda model: factor * model.steps}
        super().__init__(preset="classroom", users=12, model_reporters=reporters, **kwargs)
