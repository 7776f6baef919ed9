// @ts-check
// The slider that goes back to any step, with the changes and a lesson's stops marked on it.
import { h, setText, whole } from "../dom.js";

/** @import { App, Data } from "../link/types.js" */

export class Timeline {
  #isHeld = false;
  #marked = "";

  /** @param {App} app */
  constructor(app) {
    this.app = app;
    this.slider = h("input", {
      type: "range",
      min: 0,
      value: 0,
      "aria-label": "Timeline",
      oninput: () => app.goTo(Number(this.slider.value)),
      onpointerdown: () => {
        this.#isHeld = true;
        addEventListener("pointerup", () => this.#release(), { once: true });
      },
      onpointercancel: () => this.#release(),
    });
    this.marks = h("div.tm-marks");
    this.note = h("span.tm-soft");
    this.element = h("div.tm-timeline", {}, h("div", {}, this.marks, this.slider), this.note);
  }

  /** @param {Data} data */
  update({ step, furthest, changes, lesson }) {
    const marks = [
      ...changes,
      ...(lesson?.stops ?? []).map((at) => /** @type {const} */ ([at, "the lesson stops here"])),
    ];
    const planned = Math.max(lesson ? 0 : 100, ...marks.map(([at]) => at));
    const end = Math.max(1, furthest, this.app.recording ? 0 : planned);
    if (!this.#isHeld && !this.app.isSeeking) Object.assign(this.slider, { max: end, value: step });
    this.slider.setAttribute("aria-valuetext", `step ${step} of ${end}`);
    const canBranch = step < furthest && !this.app.recording;
    setText(this.note, canBranch ? "A change now replaces later steps" : `Timeline, to step ${whole(end)}`);

    const description = JSON.stringify([marks, marks.length && end]);
    if (description === this.#marked) return;
    this.#marked = description;
    const mark = (/** @type {readonly [number, string]} */ [at, words]) =>
      h("i", { title: `Step ${at}: ${words}`, style: `left: ${(100 * at) / end}%` });
    this.marks.replaceChildren(...marks.filter(([at]) => at <= end).map(mark));
  }

  #release() {
    this.#isHeld = false;
    this.app.refresh();
  }
}
