// @ts-check
// What a student sees: one card, two buttons, and their leaders.
import { h, setText } from "../dom.js";
import { kept, Line, sleep } from "./line.js";

/** @import { PhoneView } from "./types.js" */

const LOOK_MS = 3000;
const SETTLE_MS = 350; // so that a double tap does not rate the next card unread
const LONG_TITLE = 90;
const NOTICE_CARDS = 3;
const ASIDES = {
  rating: "",
  ended: "",
  paused: "The class is paused. Look up!",
  done: "You have rated all your cards. Wait for the reveal.",
  removed: "Your teacher has taken you out of this class.",
};

function newKey() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export class Phone {
  /** @type {PhoneView | null} */
  #view = null;
  #isBusy = false;

  /**
   * @param {string} notice What is kept, for the first screen.
   * @param {(view: PhoneView) => void} onView
   */
  constructor(notice, onView = () => {}) {
    this.onView = onView;
    this.line = new Line({ key: kept("key") ?? kept("key", newKey()) });
    this.name = h("h1", {}, "Tastemates");
    this.count = h("span.soft");
    this.title = h("p.aside", {}, "Joining…");
    this.invented = h("small.soft", { hidden: "" }, "An invented headline");
    this.card = h("div.card", { "aria-live": "polite" }, this.title, this.invented);
    this.buttons = [
      h("button", { onclick: () => this.#tap(false) }, "Not for me"),
      h("button.main", { onclick: () => this.#tap(true) }, "Like"),
    ];
    this.verdicts = h("div.verdicts", {}, this.buttons);
    this.notice = h("p.kept", {}, notice);
    this.result = h("div.result", { hidden: "" });
    this.mates = h("section");
    const header = h("header", {}, this.name, this.count);
    const parts = [header, this.card, this.verdicts, this.result, this.notice, this.mates];
    this.element = h("main.phone", {}, parts, this.line.trouble);
    this.#enable();
    this.line.watch(LOOK_MS, (view) => this.#show(view));
  }

  /** @param {object} message */
  async send(message) {
    const view = await this.line.ask(message);
    if (view) this.#show(view);
  }

  /** @param {boolean} approved */
  async #tap(approved) {
    const card = this.#view?.card;
    if (!card || this.#isBusy) return;
    this.#isBusy = true;
    this.#enable();
    await Promise.all([this.send({ tap: { card: card.number, approved } }), sleep(SETTLE_MS)]);
    this.#isBusy = false;
    this.#enable();
  }

  #enable() {
    for (const button of this.buttons) {
      // `disabled` would take the keyboard's focus away at every card.
      button.setAttribute("aria-disabled", this.#isBusy || !this.#view?.card);
    }
  }

  /** @param {PhoneView} view */
  #show(view) {
    if (JSON.stringify(view) === JSON.stringify(this.#view)) return;
    this.#view = view;
    const { state, card, result, rated = 0 } = view;
    setText(this.name, `You are ${view.nickname}`);
    setText(this.count, card ? `Card ${rated + 1}` : "");
    setText(this.title, card?.title ?? ASIDES[state]);
    this.title.className = !card ? "aside" : card.title.length > LONG_TITLE ? "long" : "";
    this.invented.hidden = !card?.isInvented;
    this.card.hidden = state === "ended";
    this.verdicts.hidden = state !== "rating" && state !== "paused";
    this.result.hidden = !result;
    if (result) this.result.replaceChildren(...this.resultParts(result));
    this.notice.style.order = rated < NOTICE_CARDS ? "0" : "2";
    this.mates.replaceChildren(...matesOf(view));
    this.#enable();
    this.onView(view);
  }

  /** @param {import("./types.js").Result} result */
  resultParts({ headline, explanation, own }) {
    return [h("h2", {}, headline), h("p", {}, explanation), h("p", {}, h("b", {}, own))];
  }
}

/** @param {PhoneView} view */
function matesOf({ leaders, swaps = [], review, state }) {
  if (!leaders) return [];
  const rows = leaders.map(({ name, agreed }) => h("li", {}, h("b", {}, name), h("span.soft", {}, agreed)));
  const about = leaders.length ? review : "You are the first here. Start rating, and others will join.";
  const changes = swaps.map((swap) => h("li", {}, swap));
  return [
    h("h2", {}, "Your leaders"),
    ...(state === "rating" || state === "paused" ? [h("p.soft", {}, about)] : []),
    h("ul.leaders", {}, rows),
    h("ul.swaps", {}, changes),
  ];
}
