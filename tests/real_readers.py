"""The rules for real readers, slow and plain. Their arithmetic is exact, so nothing underflows."""

import math
from collections import defaultdict
from fractions import Fraction

from tastemates.model.engine.chance import lot

ROUNDING = Fraction(1, 10**12)


class PlainRules:
    """What follows from a model's table of ratings, its links and its parameters."""

    def __init__(self, model):
        self.parameters, self.step = model.parameters, model.steps
        self.present = sorted(model.network)
        self.leaders = {user: model.leaders_of(user) for user in self.present}
        self.reputation = {user: model.reputation(user) for user in self.present}
        self.votes, self.counted = defaultdict(dict), defaultdict(dict)
        self.approved_at, self.last_rated = defaultdict(dict), {}
        rows = model.ratings_frame()[["step", "user", "news", "approved"]].to_numpy(int).tolist()
        for step, user, number, approved in rows:
            news = model.news[number]
            self.votes[user][number], self.last_rated[user] = approved, step
            if approved:
                self.approved_at[number][user] = step
            is_remembered = self.step - news.born < (self.parameters.memory or math.inf)
            if is_remembered and (self.parameters.submission_is_rating or news.author != user):
                self.counted[user][number] = approved

    def similarity(self, i, j):
        one, other = self.counted[i], self.counted[j]
        agreed, common = len(one.items() & other.items()), len(one.keys() & other.keys())
        if self.parameters.similarity == "agreement" and common:
            return agreed / common * (1 - 1 / math.sqrt(common))
        if self.parameters.similarity == "cosine" and agreed:
            return agreed / math.sqrt(len(one) * len(other))
        return self.parameters.base_similarity

    def strength(self, i, j):
        m = self.parameters.similarity_weight
        return m * self.similarity(i, j) + (1 - m) * self.reputation[j]

    def scores(self, user):
        """For each unrated news, its score under `trending` or `fresh`, and the terms of it."""
        damping = Fraction(self.parameters.damping)
        strengths = {leader: Fraction(self.strength(user, leader)) for leader in self.leaders[user]}
        total, found = sum(strengths.values()), {}
        for news in self.approved_at.keys() - self.votes[user].keys():
            ages = {other: self.step - step for other, step in self.approved_at[news].items()}
            terms = [(1, age) for age in ages.values()]
            if self.parameters.recommender == "fresh":
                crowd = Fraction(self.parameters.crowd) / len(self.present)
                terms = [(crowd, age) for age in ages.values() if crowd]
                terms += [(strengths[j] / total, ages[j] + 1) for j in ages if strengths.get(j)]
            if terms:
                found[news] = sum(weight * damping**k for weight, k in terms), sorted(terms)
        return found

    def check_feed(self, user, feed):
        """Sums that are equal on paper may differ by rounding, unless their terms are the same."""
        scores = self.scores(user)
        waiting = sorted(scores, key=lambda news: (scores[news][0], news), reverse=True)
        assert len(feed) == min(len(waiting), self.parameters.reads)
        for given in feed:
            (score, terms), (best, best_terms) = scores[given], scores[waiting[0]]
            assert given == waiting[0] or (terms != best_terms and 1 - score / best < ROUNDING)
            waiting.remove(given)

    def source(self, user, news):
        if self.parameters.recommender != "fresh":
            return None
        leaders = self.leaders[user]
        approvers = [j for j in leaders if j in self.approved_at[news] and self.strength(user, j)]
        return max(approvers, key=lambda leader: self.strength(user, leader), default=None)

    def co_readers(self, user, key):
        """The candidates but for the random one, or None if the user does not search."""
        if self.last_rated.get(user, -math.inf) <= self.step - self.parameters.rewire_every:
            return None
        found = set()
        for news in [news for news, approved in self.votes[user].items() if approved][-20:]:
            steps = self.approved_at[news]
            others = [other for other in steps if other != user and other in self.leaders]
            found.update(sorted(others, key=lambda j: (steps[j], lot(key + 1, news, j)))[-6:])
        return found - set(self.leaders[user])

    def check_search(self, user, after, key):
        """`after` are the strongest of the leaders, the co-readers and the random user."""
        before, after, candidates = set(self.leaders[user]), set(after), self.co_readers(user, key)
        strangers = [other for other in self.present if other != user and other not in before]
        if candidates is None or not before or not strangers:
            assert after == before
            return
        rank = self.present.index(user)
        candidates.add(strangers[lot(key, rank, rank) % len(strangers)])
        strength = {other: self.strength(user, other) for other in before | candidates}
        assert len(after) == len(before) and after <= strength.keys()
        assert sorted(map(strength.get, after)) == sorted(strength.values())[-len(before) :]
        assert all(strength[a] > strength[d] for a in after - before for d in before - after)
