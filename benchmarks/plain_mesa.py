"""The baseline: the homogeneous setting as one first writes it in Mesa, with sets and dicts."""

import heapq
import itertools
import math
from collections import defaultdict

import mesa
import networkx as nx


class PlainUser(mesa.Agent):
    def __init__(self, model: "PlainModel", tastes: frozenset[int]) -> None:
        super().__init__(model)
        self.tastes = tastes
        self.liked: set[int] = set()
        self.disliked: set[int] = set()
        self.feed: list[int] = []

    def similarity(self, other: "PlainUser") -> float:
        agreed = len(self.liked & other.liked) + len(self.disliked & other.disliked)
        common = agreed + len(self.liked & other.disliked) + len(self.disliked & other.liked)
        return agreed / common * (1 - 1 / math.sqrt(common)) if common else 0.001

    def make_feed(self) -> None:
        model, scores = self.model, defaultdict(float)
        for leader in model.network.predecessors(self):
            if similarity := self.similarity(leader):
                for news in leader.liked - self.liked - self.disliked:
                    scores[news] += similarity
        self.feed = heapq.nlargest(
            3,
            scores,
            key=lambda news: (scores[news] * 0.9 ** (model.steps - model.born[news]), news),
        )

    def step(self) -> None:
        model = self.model
        for news in self.feed:
            approved = len(self.tastes & model.attributes[news]) >= 3
            (self.liked if approved else self.disliked).add(news)
            model.ratings += 1
        if self.random.random() < 0.02:
            self.liked.add(len(model.born))
            model.born.append(model.steps)
            model.attributes.append(self.tastes)

    def choose_swap(self) -> tuple["PlainUser", "PlainUser"] | None:
        network = self.model.network
        leaders = list(network.predecessors(self))
        self.random.shuffle(leaders)
        weakest = min(leaders, key=self.similarity)
        if self.random.random() < 0.1:
            stranger = self
            while stranger is self or stranger in leaders:
                stranger = self.random.choice(self.model.users)
            wins = self.similarity(stranger) >= self.similarity(weakest)
            return (weakest, stranger) if wins else None
        nearby = dict.fromkeys(far for near in leaders for far in network.predecessors(near))
        candidates = [user for user in nearby if user is not self and user not in leaders]
        self.random.shuffle(candidates)
        best = max(candidates, key=self.similarity, default=weakest)
        return (weakest, best) if self.similarity(best) > self.similarity(weakest) else None


class PlainModel(mesa.Model):
    def __init__(self, seed: int) -> None:
        super().__init__(rng=seed)
        self.users = [PlainUser(self, frozenset(t)) for t in itertools.combinations(range(14), 6)]
        self.network = nx.DiGraph()
        for user in self.users:
            others = [other for other in self.random.sample(self.users, 11) if other is not user]
            self.network.add_edges_from((leader, user) for leader in others[:10])
        self.born: list[int] = []
        self.attributes: list[frozenset[int]] = []
        self.ratings = 0
        self.differences = self.average_differences()
        self.datacollector = mesa.DataCollector({"average_differences": "differences"})

    def average_differences(self) -> float:
        links = self.network.edges
        return sum(len(leader.tastes ^ follower.tastes) for leader, follower in links) / len(links)

    def step(self) -> None:
        active = [user for user in self.users if self.random.random() < 0.05]
        for user in active:
            user.make_feed()
        for user in active:
            user.step()
        if self.steps % 10 == 0:
            for user, swap in [(user, user.choose_swap()) for user in self.users]:
                if swap:
                    self.network.remove_edge(swap[0], user)
                    self.network.add_edge(swap[1], user)
            self.differences = self.average_differences()
        self.datacollector.collect(self)
