// The Explore panel: one user, one news, and lists to pick them from.
import { ButtonList, counted, h, setText, short } from "./dom.js";

const FACTS = ["activity", "noise", "quality", "reputation", "threshold", "followers"];

export class ExplorePanel {
  constructor(app) {
    this.app = app;
    const [pickUser, pickNews] = [(user) => app.select(user), (news) => app.send({ action: "follow", news })];
    [this.top, this.leaders] = [new ButtonList("top", pickUser), new ButtonList("leaders", pickUser)];
    [this.hits, this.feed] = [new ButtonList("hits", pickNews), new ButtonList("feed", pickNews)];
    [this.name, this.topics, this.leadersTitle] = [h("h3", { "data-fact": "name" }), h("p"), h("h4")];
    this.facts = FACTS.map((name) => h("b", { "data-fact": name }));
    this.emptyFeed = h("p.tm-soft", {}, "Nothing new to read.");

    const shown = h("output", {}, "1.5");
    const quality = h("input", {
      type: "range", min: 0, max: 2, step: 0.1, value: 1.5, "aria-label": "Quality of the news",
      oninput: () => setText(shown, quality.value),
    });
    const publish = () => app.send({ action: "publish", user: app.data.selected.user, quality: quality.value });
    this.user = h("div.tm-card", {}, this.name, this.topics,
      h("div.tm-facts", {}, FACTS.map((name, place) => h("span", {}, this.facts[place], name))),
      h("div.tm-publish", {}, h("button", { onclick: publish }, "Publish"), "quality", quality, shown),
      this.leadersTitle, this.leaders.element, h("h4", {}, "Their feed now"), this.feed.element, this.emptyFeed);

    [this.newsName, this.newsAbout, this.newsReach] = [h("h3"), h("p"), h("p", { "data-fact": "reach" })];
    this.news = h("div.tm-card", {}, this.newsName, this.newsAbout, this.newsReach);
    this.noNews = h("p.tm-soft", {}, "None yet. Press Play.");
    this.element = h("div", {}, this.news, this.user,
      h("h4", {}, "Top leaders: pick one, or click a circle"), this.top.element,
      h("h4", {}, "Most read lately: pick one to follow it"), this.hits.element, this.noNews);
  }

  update(data) {
    const { selected, followed } = data;
    const person = (user, side) => (
      { id: user, colour: this.app.stage.network.colourOf(user), main: this.app.nameOf(user), side });
    const story = ({ news, author, readers, quality }) => (
      { ...person(author, `Q ${quality.toFixed(1)}, ${counted(readers, "reader")}`), id: news, main: `News ${news}` });
    const top = Array.from(data.bySize.slice(-8)).reverse();
    this.top.show(top.map((user) => person(user, counted(data.followerCounts[user], "follower"))));
    this.hits.show(data.hits.map(story));
    [this.user.hidden, this.news.hidden, this.noNews.hidden] = [!selected, !followed, data.hits.length > 0];
    if (selected) {
      setText(this.name, this.app.nameOf(selected.user) + (selected.kind === "honest" ? "" : ` (${selected.kind})`));
      setText(this.topics, `Likes ${selected.topics.join(", ") || "nothing"} (${selected.tastes})`);
      FACTS.forEach((name, place) => setText(this.facts[place], (name === "followers" ? String : short)(selected[name])));
      const cut = selected.leaders.length < selected.leaderCount ? `, ${selected.leaders.length} shown` : "";
      setText(this.leadersTitle, `Follows ${counted(selected.leaderCount, "leader")}${cut}`);
      this.leaders.show(selected.leaders.map(({ user, similarity }) => person(user, `similarity ${similarity.toFixed(3)}`)));
      this.feed.show(selected.feed.map(story));
      this.emptyFeed.hidden = selected.feed.length > 0;
    }
    if (followed) {
      const { news, author, born, quality, topics, readers, approvals } = followed;
      setText(this.newsName, `News ${news}, quality ${quality.toFixed(1)}`);
      setText(this.newsAbout, `On ${topics.join(", ")}, by ${this.app.nameOf(author)} at step ${born}.`);
      setText(this.newsReach, `${counted(readers, "reader")}: ${approvals} approved, ${readers - approvals} rejected.`);
    }
  }
}
