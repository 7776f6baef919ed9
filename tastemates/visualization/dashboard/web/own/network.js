// @ts-check
// The entry of NetworkView: the network alone, for a model that someone else steps.
//
// The page asks for a frame that is newer than its last. So frames never pile up, and one that was
// lost is sent again.
import { setTheme } from "../colours.js";
import { choice, counted, h, setText } from "../dom.js";
import { mergeUsers, nameAt } from "../link/frames.js";
import { arraysOf } from "../link/packets.js";
import { NetworkCanvas } from "../network.js";
import { colouringFrom, isOwnAttribute } from "./colours.js";

/** @import { Channel, Message } from "../link/types.js" */

const COLOURS = ["taste", "activity", "noise", "quality", "reputation", "kind"];
const VIEWS = [
  ["links", "links"],
  ["hubs", "hubs"],
  ["target", "taste mates"],
];
const MS_BETWEEN_REQUESTS = 2000;
const MS_OF_PATIENCE = 8000;
const SILENT = "Python does not answer, so this picture may be old. Asking again…";

class NetworkAlone {
  /** @type {any} */
  #data = null;
  #viewer = Math.random().toString(36).slice(2);
  #edition = -1;
  #heardAt = performance.now();
  #hasNewFrame = false;
  #animation = 0;

  /** @param {Channel} model */
  constructor(model) {
    this.model = model;
    this.network = new NetworkCanvas({
      onpick: (/** @type {number | null} */ place) => this.#pick(place),
      onhover: (/** @type {number | null} */ place) => this.#hover(place),
    });
    const colours = COLOURS.map((name) => [name, name]);
    this.colourBy = choice("Colour by", colours, () => this.#show(false));
    this.viewAs = choice("View", VIEWS, () => this.#show(true));
    this.legend = h("div.tm-legend");
    this.tip = h("div.tm-tip", { hidden: true });
    this.note = h("p.tm-busy", { role: "status", hidden: true }, SILENT);
    const fit = h("div.tm-zoom", {}, h("button", { onclick: () => this.network.fit() }, "Fit"));
    const menus = h(
      "div.tm-choices",
      {},
      h("label", {}, "Colour ", this.colourBy),
      h("label", {}, "View ", this.viewAs),
    );
    const canvas = h("div.tm-canvas", {}, this.network.element, this.tip, fit, this.note);
    this.element = h("div.tm.tm-alone", {}, canvas, h("div.tm-key", {}, menus, this.legend));
    // Mesa's page would move the whole tile.
    for (const name of ["pointerdown", "mousedown", "touchstart"])
      this.network.element.addEventListener(name, (/** @type {Event} */ event) => event.stopPropagation());
    this.resizing = new ResizeObserver(() => this.#show(true));
    this.resizing.observe(this.network.element);
    this.listener = this.#hear.bind(this);
    model.on("msg:custom", this.listener);
    this.timer = setInterval(() => this.#ask(), MS_BETWEEN_REQUESTS);
    this.#ask();
    this.#animate();
  }

  close() {
    clearInterval(this.timer);
    cancelAnimationFrame(this.#animation);
    this.resizing.disconnect();
    this.model.off("msg:custom", this.listener);
  }

  #ask() {
    this.note.hidden = document.hidden || performance.now() - this.#heardAt < MS_OF_PATIENCE;
    try {
      this.model.send({ viewer: this.#viewer, after: this.#edition }, undefined, []);
    } catch {
      // The channel is closed, which the note will say.
    }
  }

  /**
   * @param {Message} reply
   * @param {ArrayBufferView[]} buffers
   */
  #hear(reply, buffers) {
    this.#heardAt = performance.now();
    this.note.hidden = true;
    const { state } = reply;
    if (!state || state.edition <= this.#edition) return;
    const before = this.#data;
    const isNewRun = state.runNumber !== before?.runNumber;
    this.#data = { run: {}, levels: [], followed: null, selected: isNewRun ? null : before.selected };
    mergeUsers(this.#data, state, arraysOf(reply, buffers));
    if (!this.#data.placeOf.has(this.#data.selected?.user)) this.#data.selected = null;
    if (isNewRun) this.network.restart(this.#data.count);
    if (!before) this.viewAs.value = this.#data.count > 1000 ? "hubs" : "links";
    this.#edition = state.edition;
    this.#hasNewFrame = true;
    this.#show(isNewRun || state.linksVersion !== before.linksVersion);
  }

  #animate() {
    this.#animation = requestAnimationFrame(() => this.#animate());
    const isDark = Boolean(this.element.closest(".theme--dark"));
    if (isDark !== this.element.classList.contains("tm-dark")) {
      this.element.classList.toggle("tm-dark", isDark);
      setTheme(isDark);
      this.#show(false);
    }
    this.network.animate();
    if (!this.#hasNewFrame) return;
    this.#hasNewFrame = false;
    this.element.dataset.step = this.#data.step;
    this.#ask();
  }

  /** @param {boolean} linksChanged */
  #show(linksChanged) {
    if (!this.#data) return;
    const colours = colouringFrom(this.#data, this.colourBy);
    this.network.showAs(this.viewAs.value, this.#data.count);
    this.network.update(this.#data, colours, linksChanged);
    const { items = [], ramp, from, to } = /** @type {Message} */ (colours.legend);
    const dot = (/** @type {string[]} */ [colour, label]) =>
      h("span", { title: label }, h("i.tm-dot", { style: `background: ${colour}` }), label);
    const bar = ramp && h("i.tm-ramp", { style: `background: linear-gradient(to right, ${ramp.join()})` });
    this.legend.replaceChildren(...items.map(dot), ...(ramp ? [h("span", {}, from, bar, to)] : []));
    this.legend.title = /** @type {Message} */ (this.network.layout).hint ?? "Larger circles have more followers.";
  }

  /** @param {number | null} place */
  #pick(place) {
    this.#data.selected = place === null ? null : { user: this.#data.numbers[place] };
    this.#show(false);
  }

  /** @param {number | null} place */
  #hover(place) {
    this.tip.hidden = place === null;
    if (place === null) return;
    const [data, by] = [this.#data, this.colourBy.value];
    const facts = [
      nameAt(data, place),
      counted(data.followerCounts[place], "follower"),
      data.tasteLabels[data.taste[place]],
    ];
    if (isOwnAttribute(by) && !Number.isNaN(data[by][place]))
      facts.push(`${by} ${Number(data[by][place].toPrecision(3))}`);
    setText(this.tip, facts.join("\n"));
  }
}

export default {
  /** @param {{model: Channel, el: HTMLElement}} widget */
  render({ model, el }) {
    const view = new NetworkAlone(model);
    el.classList.add("tm-filling");
    el.append(view.element);
    return () => view.close();
  },
};
