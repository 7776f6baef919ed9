// @ts-check
// The words and buttons above the network.
import { h, setText } from "../dom.js";

/** @import { App } from "../link/types.js" */

/**
 * @typedef {object} Card
 * @property {string} head
 * @property {string} text
 * @property {[string, () => void][]} buttons The first is the main one, which a clicker presses.
 * @property {string} [verdict] The prediction beside the result.
 * @property {string} [remark] Why this run is not like most.
 * @property {string[]} [choices]
 * @property {number} [chosen]
 * @property {(place: number) => void} [onchoose]
 */

const MS_HELD = 700;

export class CardView {
  /** @type {Card} */
  card = { head: "", text: "", buttons: [] };
  #drawn = "";
  #isHeld = false;

  /** @param {App} app */
  constructor(app) {
    this.app = app;
    this.head = h("strong");
    this.verdict = h("b");
    this.text = h("span");
    this.remark = h("em");
    this.buttons = h("div.tm-actions");
    const words = h("p.tm-caption", { "aria-live": "polite" }, this.head, this.verdict, this.text, this.remark);
    this.element = h("section.tm-guide", { "aria-label": "Guide" }, words, this.buttons);
  }

  /** Ignore the buttons for a moment, so that a second tap does not skip what the first revealed. */
  hold() {
    this.#isHeld = true;
    setTimeout(() => {
      this.#isHeld = false;
      this.show(this.card);
    }, MS_HELD);
  }

  /** @param {number} place */
  press(place) {
    const isUnderWay = ["lesson", "reset", "trial", "twins"].some((action) => this.app.connection.isAsking(action));
    if (!this.#isHeld && !isUnderWay) this.card.buttons[place]?.[1]();
  }

  /** @param {Card} card */
  show(card) {
    this.card = card;
    const { head, verdict = "", text, remark = "", buttons, choices = [], chosen } = card;
    setText(this.head, head);
    setText(this.verdict, verdict && `${verdict} `);
    setText(this.text, text);
    setText(this.remark, remark && ` ${remark}`);
    const labels = JSON.stringify([choices, buttons.map(([label]) => label)]);
    if (labels !== this.#drawn) this.#replaceButtons(card);
    this.#drawn = labels;
    for (const [place, button] of [...this.buttons.children].entries()) {
      if (place < choices.length) button.setAttribute("aria-pressed", place === chosen);
      else button.setAttribute("aria-disabled", this.#isHeld);
    }
  }

  /** @param {Card} card */
  #replaceButtons({ buttons, choices = [] }) {
    // The second click of a double click lands on whatever the first has put there.
    const once = (/** @type {() => void} */ act) => (/** @type {MouseEvent} */ event) => event.detail < 2 && act();
    const hadFocus = this.buttons.contains(document.activeElement);
    this.buttons.replaceChildren(
      ...choices.map((choice, place) =>
        h("button", { "data-choice": place, onclick: once(() => this.card.onchoose?.(place)) }, choice),
      ),
      ...buttons.map(([label], place) =>
        h(place ? "button" : "button.tm-main", { onclick: once(() => this.press(place)) }, label),
      ),
    );
    if (hadFocus) (this.buttons.querySelector(".tm-main") ?? this.app.element).focus();
  }
}
