// The middle of the page: a caption, the network, and its legend.
import { BLUE, FAINT, ORANGE, colouring } from "./colours.js";
import { choice, counted, h, setText } from "./dom.js";
import { NetworkCanvas } from "./network.js";

const COLOUR_BY = ["taste", "activity", "noise", "quality", "reputation", "kind"];
const WELCOME = [
  "Each circle is a person. News that they like flows on to their followers.",
  "Everyone starts with random leaders, and keeps swapping the worst for someone who rates more like them. Press Play, or pick a lesson.",
];

export class Stage {
  constructor(app) {
    this.app = app;
    this.network = new NetworkCanvas({
      onpick: (user) => app.select(user),
      onhover: (user, x, y) => this.hover(user, x, y),
    });
    this.colourBy = choice("Colour by", COLOUR_BY.map((name) => [name, name]), () => app.refresh());
    [this.question, this.watch, this.legend] = [h("strong"), h("span"), h("div.tm-legend")];
    this.tip = h("div.tm-tip", { hidden: true });
    const tool = (label, text, onclick) => h("button", { "aria-label": label, title: label, onclick }, text);
    this.showAll = h("button.tm-all", { onclick: () => app.showEveryone(), hidden: true }, "Show everyone");
    this.element = h("section.tm-stage", {},
      h("p.tm-caption", {}, this.question, this.watch),
      h("div.tm-canvas", {}, this.network.element, this.tip, this.showAll, app.message, app.busy,
        h("div.tm-zoom", {},
          tool("Zoom in", "+", () => this.network.zoom(1.4)),
          tool("Zoom out", "−", () => this.network.zoom(1 / 1.4)),
          tool("Fit to window", "Fit", () => this.network.fit()))),
      h("div.tm-key", {}, h("label", {}, "Colour ", this.colourBy), this.legend));
  }

  update(data, linksChanged) {
    const lesson = data.page.lessons[data.run.lesson];
    setText(this.question, lesson?.question ?? WELCOME[0]);
    setText(this.watch, lesson ? `Watch: ${lesson.watch}` : WELCOME[1]);
    this.colours = colouring(data, this.colourBy.value);
    this.network.update(data, this.colours, linksChanged);
    this.showAll.hidden = !data.selected && !data.followed;
    this.showLegend(data);
  }

  showLegend({ followed, selected }) {
    const { items = [], ramp, from, to } = followed ? {} : this.colours.legend;
    let signs = [["", "", "Larger circles have more followers."]];
    if (followed) {
      signs = [["#E69F00", "◯", "author"], [BLUE, "●", "approved"], [ORANGE, "✕", "rejected"], [FAINT, "●", "has not read it"]];
    } else if (selected) signs = [[ORANGE, "→", "news from leaders"], [BLUE, "→", "news to followers"]];
    const description = JSON.stringify([items, from, to, signs]);
    if (description === this.shownLegend) return;
    this.shownLegend = description;
    const bar = ramp && h("i.tm-ramp", { style: `background: linear-gradient(to right, ${ramp.join()})` });
    this.legend.replaceChildren(
      ...items.map(([colour, label]) => h("span", { title: label }, h("i.tm-dot", { style: `background: ${colour}` }), label)),
      ...(ramp ? [h("span", {}, from, bar, to)] : []),
      ...signs.map(([colour, sign, label]) => h("span.tm-soft", {}, h("b", { style: `color: ${colour}` }, sign), ` ${label}`)));
  }

  hover(user, x, y) {
    this.tip.hidden = user === null;
    this.network.element.style.cursor = user === null ? "grab" : "pointer";
    if (user === null) return;
    const { data } = this.app;
    const taste = data.run.tasteLabels[data.taste[user]];
    setText(this.tip, `${this.app.nameOf(user)}\n${counted(data.followerCounts[user], "follower")}\n${taste}`);
    const isRight = x > this.network.view.width - 220;
    Object.assign(this.tip.style, { left: `${x + (isRight ? -12 : 12)}px`, top: `${y}px`, translate: `${isRight ? -100 : 0}% -50%` });
  }
}
