// The Explore panel: one user, one news, and lists to pick them from.
import { ButtonList, counted, h, setText, short } from "./dom.js";
import { nameAt } from "./link/frames.js";
import { Comparison } from "./teaching/person.js";

const FACTS = ["activity", "noise", "quality", "reputation", "threshold", "followers"];
const MEANINGS = {
  activity: "The chance that they visit the app in each step.",
  noise: "How carelessly they rate: how far chance can shift their opinion of a story.",
  quality: "How good their own stories are; 1 is ordinary.",
  reputation: "The share of all people who liked a story of theirs, on average. It counts for less if they have posted little.",
  threshold: "The score that a story needs for them to like it. Its score is its quality times the number of its topics that they care about.",
  followers: "The people who are shown what this person likes.",
  similarity: "How often they and a leader agreed on the stories that both rated. It counts for less if there were few.",
};

function matches(data, text) {
  const plain = (name) => name.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
  const wanted = plain(text);
  const found = Array.from(data.bySize, (place) => [place, plain(nameAt(data, place))]).filter(([, name]) => name.includes(wanted));
  const isExact = ([, name]) => name === wanted || name === `user ${wanted}`;
  return found.reverse().sort((a, b) => isExact(b) - isExact(a)).slice(0, 8).map(([place]) => place);
}

export class ExplorePanel {
  constructor(app) {
    this.app = app;
    const [pickUser, pickNews] = [(user) => app.select(user), (news) => app.send({ action: "follow", news })];
    [this.top, this.leaders] = [new ButtonList("top", pickUser), new ButtonList("leaders", pickUser)];
    [this.hits, this.feed] = [new ButtonList("hits", pickNews), new ButtonList("feed", pickNews)];
    [this.name, this.topics, this.leadersTitle] = [h("h3", { "data-fact": "name" }), h("p"), h("h4")];
    this.facts = FACTS.map((name) => h("b", { "data-fact": name }));
    this.emptyFeed = h("p.tm-soft", {}, app.recording ? "Feeds are not saved in this file." : "Nothing new to read.");
    this.comparison = new Comparison(app);
    this.found = new ButtonList("found", pickUser);
    this.nobody = h("p.tm-soft", { role: "status" });
    this.search = h("input.tm-search", {
      type: "search", placeholder: "Find a user by name", "aria-label": "Find a user", oninput: () => this.update(app.data),
      onkeydown: ({ key }) => key === "Enter" && this.found.element.firstChild?.click(),
    });

    const shown = h("output", {}, "1.5");
    const quality = h("input", {
      type: "range", min: 0, max: 2, step: 0.1, value: 1.5, "aria-label": "Quality of the story",
      oninput: () => setText(shown, quality.value),
    });
    const publish = () => app.send({ action: "publish", user: app.data.selected.user, quality: quality.value });
    this.user = h("div.tm-card", {}, this.name, this.topics,
      h("div.tm-facts", {}, FACTS.map((name, place) => h("span", { title: MEANINGS[name] }, this.facts[place], name))),
      h("details.tm-meanings", {}, h("summary", {}, "What these numbers mean"),
        Object.entries(MEANINGS).map(([name, meaning]) => h("p", {}, h("b", {}, name), `: ${meaning}`))),
      app.recording ? null : [
        h("div.tm-publish", {}, h("button", { onclick: publish }, "Publish"), "quality", quality, shown),
        h("button.tm-both", { onclick: () => app.restart({ action: "twins", user: app.data.selected.user }) }, "Compare a poor and a good story"),
      ],
      this.leadersTitle, this.leaders.element, h("h4", {}, "How often each leader agreed"), this.comparison.element,
      h("h4", {}, "Their feed now"), this.feed.element, this.emptyFeed);

    [this.newsName, this.newsAbout, this.newsReach] = [h("h3"), h("p"), h("p", { "data-fact": "reach" })];
    this.news = h("div.tm-card", {}, this.newsName, this.newsAbout, this.newsReach);
    this.noNews = h("p.tm-soft", {}, "None yet. Press Play.");
    this.element = h("div", {}, this.search, this.found.element, this.nobody, this.news, this.user,
      h("h4", {}, "Top leaders: pick one, or click a circle"), this.top.element,
      h("h4", {}, "Most read lately: pick one to see it spread"), this.hits.element, this.noNews);
  }

  update(data) {
    const { selected, followed } = data;
    const person = (place, side) => (
      { id: data.numbers[place], colour: this.app.stage.network.colourOf(place) ?? "transparent", main: nameAt(data, place), side });
    const story = ({ news, author, readers, quality }) => ({
      ...person(data.placeOf.get(author), `quality ${quality.toFixed(1)}, ${counted(readers, "reader")}`), id: news, main: `Story ${news}`,
    });
    const withFollowers = (place) => person(place, counted(data.followerCounts[place], "follower"));
    this.top.show(Array.from(data.bySize.slice(-8)).reverse().map(withFollowers));
    const found = this.search.value.trim() ? matches(data, this.search.value) : null;
    this.found.show((found ?? []).map(withFollowers));
    setText(this.nobody, found?.length === 0 ? "Nobody here has that name." : "");
    this.hits.show(data.hits.map(story));
    [this.user.hidden, this.news.hidden, this.noNews.hidden] = [!selected, !followed, data.hits.length > 0];
    if (selected) {
      setText(this.name, nameAt(data, data.placeOf.get(selected.user)) + (selected.kind === "honest" ? "" : ` (${selected.kind})`));
      setText(this.topics, `Likes ${selected.topics.join(", ") || "nothing"}`);
      FACTS.forEach((name, place) => setText(this.facts[place], (name === "followers" ? String : short)(selected[name])));
      const cut = selected.leaders.length < selected.leaderCount ? `, ${selected.leaders.length} shown` : "";
      setText(this.leadersTitle, `Follows ${counted(selected.leaderCount, "leader")}${cut}`);
      this.leaders.show(selected.leaders.map(({ user, similarity }) => person(data.placeOf.get(user), `similarity ${similarity.toFixed(3)}`)));
      this.comparison.update(data, selected);
      this.feed.show(selected.feed.map(story));
      this.emptyFeed.hidden = selected.feed.length > 0;
    }
    if (followed) {
      const { news, authorName, born, quality, topics, readers, approvals } = followed;
      setText(this.newsName, `Story ${news}, quality ${quality.toFixed(1)}`);
      setText(this.newsAbout, `On ${topics.join(", ")}, by ${authorName} at step ${born}.`);
      setText(this.newsReach, `${counted(readers, "reader")}: ${approvals} liked it, ${readers - approvals} disliked it.`);
    }
  }
}
