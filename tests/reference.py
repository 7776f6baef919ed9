"""The paper's equations and rewiring rules, slow and plain, to hold the engine against.

It knows only the ratings made and the network, and shares no code with the engine.
"""

import math
from collections import defaultdict
from fractions import Fraction

# Sums that are equal on paper may differ in their last bits; this close, either order is right.
ROUNDING = Fraction(1, 10**12)


class Reference:
    def __init__(self, users, parameters):
        self.users = users
        self.parameters = parameters
        self.votes = [{} for _ in range(users)]
        self.author = {}
        self.born = {}
        self.held = [defaultdict(float) for _ in range(users)]

    def record(self, step, ratings, leaders):
        """Take in a step's (user, news, approved); the first rating of a news is its submission."""
        for user, news, approved in ratings:
            assert news not in self.votes[user]
            self.author.setdefault(news, user)
            self.born.setdefault(news, step)
            self.votes[user][news] = approved
        if self.parameters.recommender == "forwarding":
            for user, news, approved in ratings:
                for follower in range(self.users):
                    if approved and user in leaders[follower]:
                        self.held[follower][news] += self.strength(follower, user)

    def similarity(self, i, j):
        """Eq. 1."""
        common = self.votes[i].keys() & self.votes[j].keys()
        if not self.parameters.submission_is_rating:
            common = {news for news in common if self.author[news] not in (i, j)}
        if not common:
            return self.parameters.base_similarity
        agreed = sum(self.votes[i][news] == self.votes[j][news] for news in common)
        return agreed / len(common) * (1 - 1 / math.sqrt(len(common)))

    def reputation(self, j):
        """Eq. 7."""
        own = [news for news in self.votes[j] if self.author[news] == j]
        if not own:
            return 0.0
        shares = [Fraction(sum(self.verdicts(news)), self.users) for news in own]
        return float(sum(shares) / len(own)) * (1 - 1 / math.sqrt(len(own)))

    def strength(self, i, j):
        """Eq. 8."""
        m = self.parameters.similarity_weight
        return m * self.similarity(i, j) + ((1 - m) * self.reputation(j) if m < 1 else 0)

    def verdicts(self, news):
        return [votes[news] for votes in self.votes if news in votes]

    def scores(self, user, leaders, step):
        """Eq. 2 and its rivals, for unrated news, as exact fractions that cannot underflow."""
        recommender = self.parameters.recommender
        strengths = sorted((self.strength(user, leader), leader) for leader in leaders)
        scores = {}
        for news in self.author.keys() - self.votes[user].keys():
            if recommender == "social":
                score = 0.0
                for strength, leader in strengths:
                    score += strength * self.votes[leader].get(news, False)
            elif recommender == "forwarding":
                score = self.held[user][news]
            elif recommender == "best_rated":
                score = sum(self.verdicts(news)) / len(self.verdicts(news))
            else:
                score = sum(self.verdicts(news))
            if score > 0:
                age = step - self.born[news]
                scores[news] = Fraction(score) * Fraction(self.parameters.damping) ** age
        return scores

    def check_feed(self, feed, user, leaders, step):
        reads = self.parameters.reads
        assert len(set(feed)) == len(feed)
        if self.parameters.recommender == "random":
            unrated = self.author.keys() - self.votes[user].keys()
            assert set(feed) <= unrated
            assert len(feed) == min(reads, len(unrated))
            return
        scores = self.scores(user, leaders, step)
        expected = sorted(scores, key=lambda news: (scores[news], news), reverse=True)[:reads]
        assert len(feed) == len(expected)
        for given, wanted in zip(feed, expected, strict=True):
            if given != wanted:
                is_tie = scores[given] == scores[wanted] and self.born[given] == self.born[wanted]
                assert not is_tie, f"{feed} breaks a tie otherwise than {expected}"
                assert abs(scores[given] / scores[wanted] - 1) < ROUNDING, (feed, expected)

    def follows_rule(self, rule, user, before, after):
        """Whether the rule can take a user from the network `before` to the leaders `after`."""
        leaders = before[user]
        if len(after) != len(leaders) or user in after:
            return False
        if rule == "none" or not leaders:
            return after == leaders
        if rule == "hybrid":
            share = self.parameters.random_share
            return (share > 0 and self.follows_rule("random", user, before, after)) or (
                share < 1 and self.follows_rule("local", user, before, after)
            )

        others = set(range(self.users)) - {user}
        strength = {other: self.strength(user, other) for other in others}
        dropped, added = leaders - after, after - leaders
        if rule == "global":
            weakest_kept = min(strength[leader] for leader in after)
            are_strongest = all(strength[other] <= weakest_kept for other in others - after)
            return are_strongest and all(strength[a] > strength[d] for a in added for d in dropped)

        weakest = min(strength[leader] for leader in leaders)
        if len(added) > 1 or any(strength[leader] != weakest for leader in dropped):
            return False
        if rule == "random":
            strangers = others - leaders
            if added:
                return strength[added.pop()] >= weakest
            return not strangers or any(strength[other] < weakest for other in strangers)
        candidates = set().union(*(before[leader] for leader in leaders)) - leaders - {user}
        best = max((strength[candidate] for candidate in candidates), default=-1)
        if added:
            return added <= candidates and strength[added.pop()] == best > weakest
        return best <= weakest
