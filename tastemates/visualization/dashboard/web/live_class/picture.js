// @ts-check
// The class as a network, on the dashboard's canvas: everyone named, and new links lit for a while.
import { THEME } from "../colours.js";
import { h, setText } from "../dom.js";
import { drawArrows } from "../links.js";
import { NetworkCanvas } from "../network.js";

/** @import { Labels } from "../views/labels.js" */
/** @import { Network, Person } from "./types.js" */

const LIT_MS = 2500;
const SIDES = [
  [0, -1],
  [0, 1],
  [1, 0],
  [-1, 0],
  [0.7, -0.9],
  [-0.7, -0.9],
  [0.7, 0.9],
  [-0.7, 0.9],
];
const KEY = "An arrow runs from a leader to a follower, and is violet when new. Larger circles have more followers.";

export class Picture extends NetworkCanvas {
  /** @type {Person[]} */
  #people = [];
  /** @type {[number, number][]} */
  #links = [];
  /** @type {Map<string, number>} */
  #madeAt = new Map();
  #drawn = "";

  constructor() {
    super({ onpick: () => {}, onhover: () => {} });
    this.key = h("figcaption");
    this.figure = h("figure.picture", {}, h("div", {}, this.element), this.key);
    this.element.addEventListener("dblclick", () => this.fit());
    Object.assign(this.painter, { paint: this.#paintLinks.bind(this) });
    new ResizeObserver(() => this.drawNow()).observe(this.element);
    const frame = () => {
      if (this.#people.length) this.animate();
      requestAnimationFrame(frame);
    };
    frame();
  }

  /** Where the circles are on the screen. */
  get #spots() {
    return /** @type {{x: Float32Array, y: Float32Array, radius: Float32Array}} */ (this.view);
  }

  /** @param {Network} network */
  show({ people, links }) {
    const names = people.map(({ name }) => name);
    const shape = JSON.stringify([names, links]);
    if (shape === this.#drawn) return;
    const [isFirst, hasRobots] = [!this.#drawn, people.some((person) => person.isSimulated)];
    setText(this.key, people.length ? KEY + (hasRobots ? " Grey robots are simulated." : "") : "Nobody is here yet.");
    this.element.hidden = !people.length;
    this.#seat(names);
    [this.#people, this.#links, this.#drawn] = [people, links, shape];
    const now = isFirst ? -LIT_MS : performance.now();
    this.#madeAt = new Map(links.map((link) => [this.#nameOf(link), this.#madeAt.get(this.#nameOf(link)) ?? now]));
    setTimeout(() => this.drawNow(), LIT_MS + 50);

    const followerCounts = new Int32Array(people.length);
    for (const [leader] of links) followerCounts[leader]++;
    const data = {
      count: people.length,
      placeOf: new Map(),
      leaders: links.map(([leader]) => leader),
      followers: links.map(([, follower]) => follower),
      followerCounts,
      bySize: Int32Array.from(names.keys()).sort((a, b) => followerCounts[a] - followerCounts[b]),
    };
    const index = people.map((person) => Number(person.isSimulated));
    this.update(data, { index, palette: [THEME.blue, "#aab2be"] }, true);
  }

  /** @param {Labels} labels */
  drawNames(labels) {
    const { x, y, radius } = this.#spots;
    const places = [...this.#people.keys()];
    const isSimulated = (/** @type {number} */ place) => Number(this.#people[place].isSimulated);
    for (const place of places.sort((a, b) => isSimulated(a) - isSimulated(b))) {
      const { name } = this.#people[place];
      const [half, tall] = [labels.context.measureText(name).width / 2, 0.6 * labels.size];
      const [across, up] = [radius[place] + half + 3, radius[place] + tall];
      /** @type {[number, number, CanvasTextAlign][]} */
      const spots = SIDES.map(([right, down]) => [x[place] + right * across, y[place] + down * up, "center"]);
      // A name on someone else's circle would be read as theirs.
      const covers = (/** @type {[number, number, string]} */ [atX, atY]) =>
        places.filter(
          (other) =>
            other !== place &&
            Math.abs(x[other] - atX) < half + 0.8 * radius[other] &&
            Math.abs(y[other] - atY) < 0.5 * tall + radius[other],
        ).length;
      spots.sort((a, b) => covers(a) - covers(b));
      labels.place(name, spots, isSimulated(place) ? THEME.soft : THEME.ink);
    }
  }

  /**
   * Start a layout for these people, in which those who stay keep their spots.
   * @param {string[]} names
   */
  #seat(names) {
    const before = this.#people.map(({ name }) => name);
    if (this.layout && names.join() === before.join()) return;
    const old = before.length ? this.#columns() : [];
    const camera = Reflect.get(this, "camera");
    this.restart(names.length);
    const fresh = this.#columns();
    names.forEach((name, place) => {
      const was = before.indexOf(name);
      if (was >= 0) for (const [at, column] of fresh.entries()) column[place] = old[at][was];
    });
    if (before.length) Object.assign(this, { camera });
  }

  /** @returns {Float32Array[]} */
  #columns() {
    const { x, y } = /** @type {any} */ (this.layout);
    return [x, y, this.#spots.radius];
  }

  /** @param {[number, number]} link */
  #nameOf(link) {
    return link.map((place) => this.#people[place].name).join();
  }

  /** @param {CanvasRenderingContext2D} context */
  #paintLinks(context) {
    const since = performance.now() - LIT_MS;
    const fresh = this.#links.filter((link) => (this.#madeAt.get(this.#nameOf(link)) ?? 0) > since);
    drawArrows(context, this.#spots, this.#links, "#8d97a6aa", 1.2);
    drawArrows(context, this.#spots, fresh, THEME.violet, 2);
  }
}
