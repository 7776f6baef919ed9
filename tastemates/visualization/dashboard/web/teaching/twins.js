// @ts-check
// A poor and a good story side by side, published from the same state in two copies of the run.
import { counted, h, setText } from "../dom.js";
import { reachAt, spread } from "../link/frames.js";
import { NetworkCanvas } from "../network.js";
import { openDialog } from "./dialog.js";

/** @import { App, News } from "../link/types.js" */
/** @import { Answer } from "./types.js" */
/** @typedef {{stories: (News & {cascade: number[]})[], steps: number, answer: Answer | null}} Twins */

const MS_PER_STEP = 200;
const KEY = "The ring marks the author, a dot a reader who liked the story, and a cross one who disliked it.";

export class Worlds {
  #startedAt = Infinity;
  #shown = -1;

  /**
   * It draws itself for as long as its element is on the page.
   * @param {App} app
   * @param {Twins} twins
   */
  constructor(app, { stories, steps, answer }) {
    const data = { ...app.data, selected: null };
    const [{ author, authorName, born }] = stories;
    const reached = stories.map(({ cascade }) => spread(data, author, cascade, Infinity).verdicts);
    const readers = data.bySize.filter((/** @type {number} */ place) => reached.some((verdicts) => verdicts[place]));
    app.stage.network.settle();
    const sides = stories.map((story) => {
      const network = new NetworkCanvas({ onpick() {}, onhover() {} });
      network.mirror(app.stage.network, readers);
      const reach = h("span", { "data-fact": "twin" });
      const name = h("b", {}, `${story.quality < 1 ? "Poor" : "Good"} story, quality ${story.quality}`);
      const element = h("figure", {}, h("figcaption", {}, name, reach), h("div.tm-canvas", {}, network.element));
      return { story, network, reach, element };
    });
    const followers = counted(data.followerCounts[data.placeOf.get(author)], "follower");
    const words = h("p.tm-soft");
    const figures = sides.map(({ element }) => element);
    this.element = h("div.tm-worlds", {}, h("div.tm-twins", {}, figures), words);
    this.answer = answer;
    this.step = born;

    const resizing = new ResizeObserver(() => {
      this.#shown = -1;
    });
    resizing.observe(figures[0]);
    const draw = () => {
      if (!this.element.isConnected) return resizing.disconnect();
      requestAnimationFrame(draw);
      const age = Math.max(0, Math.min(steps, Math.floor((performance.now() - this.#startedAt) / MS_PER_STEP)));
      for (const { story, network, reach } of age === this.#shown ? [] : sides) {
        const { readers, approvals } = reachAt(story.cascade, born + age);
        const state = { ...data, followed: story, ...spread(data, author, story.cascade, born + age) };
        network.update(state, app.stage.colours);
        setText(reach, `${counted(readers, "reader")}, ${approvals} liked it`);
      }
      this.#shown = age;
      setText(words, `${authorName} has ${followers}. It is ${counted(age, "step")} after posting. ${KEY}`);
      for (const { network } of sides) network.animate();
    };
    requestAnimationFrame(draw);
  }

  publish() {
    this.#startedAt = performance.now();
  }

  finish() {
    this.#startedAt = -Infinity;
  }
}

/**
 * @param {App} app
 * @param {Twins} twins
 */
export function showTwins(app, twins) {
  const worlds = new Worlds(app, twins);
  const button = h("button.tm-main", { onclick: () => worlds.publish() }, "Publish both");
  const words = h("p", {}, "Each story goes into its own copy of the world. Your run stays as it was.");
  openDialog(app.element, "One person, two stories", [h("div.tm-head", {}, words, button), worlds.element]);
  button.focus();
}
