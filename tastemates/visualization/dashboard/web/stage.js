// The middle of the page: a caption, the network, and its legend.
import { THEME } from "./colours.js";
import { choice, counted, h, setText, short, whole } from "./dom.js";
import { nameAt } from "./link/frames.js";
import { NetworkCanvas } from "./network.js";
import { colouringFrom } from "./own/colours.js";
import { Timeline } from "./teaching/timeline.js";

const COLOUR_BY = ["taste", "activity", "noise", "quality", "reputation", "kind"];
const VIEWS = [["links", "links"], ["hubs", "hubs"], ["target", "taste mates"]];

export class Stage {
  constructor(app) {
    this.app = app;
    /** @type {any[]} */
    this.key = [];
    this.network = new NetworkCanvas({
      onpick: (place) => app.select(place === null ? null : app.data.numbers[place]),
      onhover: (user, x, y) => this.hover(user, x, y),
    });
    this.colourBy = choice("Colour by", COLOUR_BY.map((name) => [name, name]), () => app.refresh());
    this.viewAs = choice("View", VIEWS, () => app.refresh(true));
    [this.legend, this.diagnosis, this.timeline] = [h("div.tm-legend"), h("p"), new Timeline(app)];
    this.warning = h("details.tm-warning", { hidden: true }, h("summary", {}, "Feeds are mostly empty"), this.diagnosis);
    this.tip = h("div.tm-tip", { hidden: true });
    const tool = (label, text, onclick) => h("button", { "aria-label": label, title: label, onclick }, text);
    this.showAll = h("button.tm-all", { onclick: () => app.showEveryone(), hidden: true }, "Show everyone");
    this.element = h("section.tm-stage", { "aria-label": "The network" },
      app.message,
      h("div.tm-canvas", {}, this.network.element, this.tip, app.busy,
        h("div.tm-notices", {}, this.warning, this.showAll),
        h("div.tm-zoom", {},
          tool("Zoom in", "+", () => this.network.zoom(1.4)),
          tool("Zoom out", "−", () => this.network.zoom(1 / 1.4)),
          tool("Fit to window", "Fit", () => this.network.fit()))),
      h("div.tm-key", {}, h("div.tm-choices", {}, h("label", {}, "Colour ", this.colourBy), h("label", {}, "View ", this.viewAs)), this.legend),
      this.timeline.element);
  }

  update(data, linksChanged) {
    this.colours = colouringFrom(data, this.colourBy);
    this.network.showAs(this.viewAs.value, data.count);
    this.network.update(data, this.colours, linksChanged);
    this.timeline.update(data);
    this.warning.hidden = !data.warning;
    setText(this.diagnosis, data.warning.replace(/^.*?: in/, "In"));
    this.showAll.hidden = !data.selected && !data.followed;
    this.showLegend(data);
  }

  showLegend({ followed, selected, run, count }) {
    const { items = [], ramp, from, to } = followed ? {} : this.colours.legend;
    let signs = [["", "", this.network.layout.hint ?? "Larger circles have more followers."]];
    if (followed) {
      signs = [[THEME.ink, "◯", "author"], [THEME.violet, "●", "liked it"], [THEME.ink, "✕", "disliked it"], [THEME.faint, "●", "has not read it"]];
    } else if (selected) signs = [[THEME.ink, "→", "stories from leaders"], [THEME.violet, "→", "stories to followers"]];
    if (run.inventedTastes) {
      const whose = run.inventedTastes < count ? `The tastes of ${whole(run.inventedTastes)} users` : "Tastes";
      signs.push([THEME.orange, "!", `${whose} are invented; your files do not give them.`]);
    }
    const shades = (ramp ?? []).map((colour, place) => [colour, "■", place === ramp.length - 1 ? to : ""]);
    this.key = [...items.map(([colour, label]) => [colour, "●", label]), ...(ramp ? [["", "", from]] : []), ...shades, ...signs];
    const description = JSON.stringify([items, ramp, from, to, signs]);
    if (description === this.shownLegend) return;
    this.shownLegend = description;
    const bar = ramp && h("i.tm-ramp", { style: `background: linear-gradient(to right, ${ramp.join()})` });
    this.legend.replaceChildren(
      ...items.map(([colour, label]) => h("span", { title: label }, h("i.tm-dot", { style: `background: ${colour}` }), label)),
      ...(ramp ? [h("span", {}, from, bar, to)] : []),
      ...signs.map(([colour, sign, label]) => h("span.tm-soft", {}, h("b", { style: `color: ${colour}`, "aria-hidden": true, "data-sign": sign }), ` ${label}`)));
  }

  hover(user, x, y) {
    this.tip.hidden = user === null;
    this.network.element.style.cursor = user === null ? "grab" : "pointer";
    if (user === null) return;
    const { data } = this.app;
    const taste = data.tasteLabels[data.taste[user]];
    const traits = [...new Set([this.colourBy.value, this.app.charts.trait.value])]
      .filter((name) => name !== "taste" && data[name].some((value) => value !== data[name][0]));
    const facts = traits.map((name) => (name === "kind" ? data.page.kinds[data.kind[user]] : `${name} ${short(data[name][user])}`));
    setText(this.tip, [nameAt(data, user), counted(data.followerCounts[user], "follower"), taste, ...facts].join("\n"));
    if (data.selected || data.followed) return this.tip.removeAttribute("style"); // in its corner, off the arrows
    const isRight = x > this.network.view.width - 220;
    Object.assign(this.tip.style, { right: "auto", left: `${x + (isRight ? -12 : 12)}px`, top: `${y}px`, translate: `${isRight ? -100 : 0}% -50%` });
  }
}
