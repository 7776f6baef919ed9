"""Watch a rule of your own: tastemates dashboard --model examples/herd.py:Herd --reload"""

from tastemates import NewsModel, RewiringRule


class FollowTheCrowd(RewiringRule):
    def swap(self, model, user):
        leaders = model.leaders_of(user)
        met = model.random.choices(model.users, k=model.meetings)
        star = max(met, key=lambda other: other.followers)
        if not leaders or star.has_left or star.number in (user, *leaders):
            return None
        return min(leaders, key=lambda leader: model.strength(user, leader)), star.number


class Herd(NewsModel):
    def __init__(self, meetings=10, **kwargs):
        self.meetings = meetings
        reporters = {"largest_hub": lambda model: max(user.followers for user in model.agents)}
        super().__init__(rewiring=FollowTheCrowd, model_reporters=reporters, **kwargs)
