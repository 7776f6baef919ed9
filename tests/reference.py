"""A slow, plain record of a run, to hold the engine against.

It knows only the ratings made and the network, and shares no code with the engine. Eq. 1, Eq. 2 and
nearby search come from `tastemates.plain`, whose rules are handed this record in place of a model.
"""

import math
from collections import defaultdict
from fractions import Fraction
from types import SimpleNamespace

from tastemates import plain

# Sums that are equal on paper may differ in their last bits; this close, either order is right.
ROUNDING = Fraction(1, 10**12)


class Reference:
    def __init__(self, users, parameters):
        self.present = set(range(users))
        self.parameters = parameters
        self.step = 0
        self.votes = defaultdict(dict)
        self.author = {}
        self.born = {}
        self.held = defaultdict(lambda: defaultdict(float))
        self.forwarder = defaultdict(dict)

    def record(self, step, ratings, leaders):
        """Take in a step's (user, news, approved); the first rating of a news is its submission."""
        self.step = step
        for user, news, approved in ratings:
            assert news not in self.votes[user]
            self.author.setdefault(news, user)
            self.born.setdefault(news, step)
            self.votes[user][news] = approved
        if self.parameters.recommender == "forwarding":
            for user, news, approved in ratings:
                for follower in self.present:
                    if approved and user in leaders[follower] and self.strength(follower, user):
                        self.held[follower][news] += self.strength(follower, user)
                        first = self.forwarder[follower].get(news, (step, user))
                        self.forwarder[follower][news] = min(first, (step, user))

    def overlap(self, i, j):
        common = self.votes[i].keys() & self.votes[j].keys()
        if not self.parameters.submission_is_rating:
            common = {news for news in common if self.author[news] not in (i, j)}
        if memory := self.parameters.memory:
            common = {news for news in common if self.step - self.born[news] < memory}
        return len(common), sum(self.votes[i][news] == self.votes[j][news] for news in common)

    def similarity(self, i, j):
        return plain.Agreement().between(self, i, j)

    def reputation(self, j):
        """Eq. 7."""
        own = [news for news in self.votes[j] if self.author[news] == j]
        if not own:
            return 0.0
        approvals = sum(sum(self.verdicts(news)) for news in own)
        mean_share = Fraction(approvals, max(len(self.present), 1) * len(own))
        return float(mean_share) * (1 - 1 / math.sqrt(len(own)))

    def strength(self, i, j):
        """Eq. 8."""
        m = self.parameters.similarity_weight
        return m * self.similarity(i, j) + ((1 - m) * self.reputation(j) if m < 1 else 0)

    def verdicts(self, news):
        return [votes[news] for votes in self.votes.values() if news in votes]

    def scores(self, user, leaders, step):
        """Eq. 2 and its rivals, for unrated news, as exact fractions that cannot underflow."""
        recommender = self.parameters.recommender
        model = SimpleNamespace(
            strength=self.strength,
            leaders_of=lambda _: leaders,
            ratings_of=self.votes.__getitem__,
        )
        support = plain.Social().support(model, user) if recommender == "social" else {}
        scores = {}
        for news in self.author.keys() - self.votes[user].keys():
            if recommender == "social":
                score = support.get(news, 0)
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

    def source(self, user, news, leaders):
        """The leader through whom the recommender would pass this news, if any."""
        if self.parameters.recommender == "forwarding":
            return self.forwarder[user].get(news, (None, None))[1]
        approvers = [leader for leader in sorted(leaders) if self.votes[leader].get(news)]
        if self.parameters.recommender == "social" and approvers:
            return max(approvers, key=lambda leader: self.strength(user, leader))
        return None

    def check_feed(self, feed, user, leaders, step, lucky_slots=()):
        """The lucky slots hold any unrated news, and the others the best of the rest."""
        reads, unrated = self.parameters.reads, self.author.keys() - self.votes[user].keys()
        assert len(set(feed)) == len(feed)
        assert set(feed) <= unrated
        if self.parameters.recommender == "random":
            assert len(feed) == min(reads, len(unrated))
            return []
        scores = self.scores(user, leaders, step)
        ranked = sorted(scores, key=lambda news: (scores[news], news), reverse=True)
        # A slot that finds no news is left out, and those after it move up.
        drawn = min(len(lucky_slots), len(unrated))
        plain_slots = [slot for slot in range(reads) if slot not in lucky_slots]
        filled = sorted([*lucky_slots[:drawn], *plain_slots[: len(feed) - drawn]])
        assert len(filled) == len(feed)
        lucky = [news for slot, news in zip(filled, feed, strict=True) if slot in lucky_slots]
        feed = [news for news in feed if news not in lucky]
        waiting = [news for news in ranked if news not in lucky]
        expected = waiting[: len(plain_slots)]
        assert len(feed) == len(expected)
        for given in feed:
            wanted = waiting[0]
            waiting.remove(given)
            if given != wanted:
                is_tie = scores[given] == scores[wanted] and self.born[given] == self.born[wanted]
                assert not is_tie, f"{feed} breaks a tie otherwise than {expected}"
                assert abs(scores[given] / scores[wanted] - 1) < ROUNDING, (feed, expected)
        return lucky

    def check_coming_and_going(self, before, after, leaders_each):
        """Those who stay get others for the leaders lost, and nobody follows a newcomer."""
        staying = before.keys() & after.keys()
        for user, leaders in after.items():
            wanted = len(before[user]) if user in staying else leaders_each
            assert leaders <= staying - {user}
            assert len(leaders) == min(wanted, len(staying - {user}))
            assert leaders >= before.get(user, set()) & staying
        self.present = set(after)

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

        others = self.present - {user}
        strength = {other: self.strength(user, other) for other in others}
        dropped, added = leaders - after, after - leaders
        if rule == "global":
            weakest_kept = min(strength[leader] for leader in after)
            are_strongest = all(strength[other] <= weakest_kept for other in others - after)
            return are_strongest and all(strength[a] > strength[d] for a in added for d in dropped)

        def draw(options):
            """What the engine drew, if that shows. Else the draw that is least likely to win."""
            return min(options, key=lambda other: (other not in dropped | added, strength[other]))

        model = SimpleNamespace(
            parameters=self.parameters,
            network=self.present,
            leaders_of=lambda someone: sorted(before[someone]),
            strength=lambda _, other: strength[other],
            random=SimpleNamespace(choice=draw),
        )
        swap = getattr(plain.Hybrid(), f"{rule}_search")(model, user)
        return (*dropped, *added) == (swap or ())
