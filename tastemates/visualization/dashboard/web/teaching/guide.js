// @ts-check
// The words above the network. A lesson asks, waits, plays, stops on the way, and only then reveals.
//
// What it says follows from the step, so that going back or reloading needs no memory of its own.
import { h, setText } from "../dom.js";

/** @import { App, Data, Lesson, Progress, Trial } from "../link/types.js" */
/** @typedef {{head: string, text: string, buttons: [string, () => void][], choices?: string[]}} Card */

const INTRODUCTION = "introduction";
const WELCOME = "Each circle is a person. News that they like flows on to their followers.";
const RULE = "Those whom they follow are their leaders. They keep swapping the worst for a better one.";

export class Guide {
  /** @type {Card} */
  #card = { head: "", text: "", buttons: [] };
  /** @type {number | null} */
  #prediction = null;
  /** @type {Set<"answer" | "look" | "trial">} */
  #shown = new Set();
  #drawn = "";
  #directedAt = -1;

  /** @param {App} app */
  constructor(app) {
    this.app = app;
    this.head = h("strong");
    this.text = h("span");
    this.buttons = h("div.tm-actions");
    const words = h("p.tm-caption", { "aria-live": "polite" }, this.head, this.text);
    this.element = h("section.tm-guide", { "aria-label": "Guide" }, words, this.buttons);
  }

  restart() {
    this.#prediction = null;
    this.#shown.clear();
    this.#directedAt = -1;
  }

  /** Do what the card's main button does. */
  goOn() {
    const [main] = this.#card.buttons;
    if (main) main[1]();
    else this.app.setPlaying(!this.app.isPlaying);
  }

  /** @param {Data} data */
  update(data) {
    const lesson = data.page.lessons[data.run.lesson ?? ""];
    this.#card = lesson && data.lesson ? this.#lessonCard(data, lesson, data.lesson) : this.#welcome();
    if (data.run.lesson === INTRODUCTION && data.lesson) this.#direct(data, lesson, data.lesson);
    const { head, text, buttons, choices = [] } = this.#card;
    setText(this.head, head);
    setText(this.text, text);
    for (const [place, button] of this.buttons.querySelectorAll("[data-choice]").entries()) {
      button.setAttribute("aria-pressed", place === this.#prediction);
    }
    const labels = JSON.stringify([choices, buttons.map(([label]) => label)]);
    if (labels === this.#drawn) return;
    this.#drawn = labels;
    const hadFocus = this.buttons.contains(document.activeElement);
    this.buttons.replaceChildren(
      ...choices.map((choice, place) =>
        h("button", { "data-choice": place, "aria-pressed": "false", onclick: () => this.#predict(place) }, choice),
      ),
      ...buttons.map(([label], place) =>
        h(place ? "button" : "button.tm-main", { onclick: () => this.#card.buttons[place][1]() }, label),
      ),
    );
    if (hadFocus) (this.buttons.querySelector(".tm-main") ?? this.app.element).focus();
  }

  /** @returns {Card} */
  #welcome() {
    const { app } = this;
    const isOffered = !app.recording && !app.data.furthest && !app.data.run.files.length;
    /** @type {Card["buttons"]} */
    const buttons = [["Watch the 30-second introduction", () => app.startLesson(INTRODUCTION)]];
    return { head: WELCOME, text: RULE, buttons: isOffered ? buttons : [] };
  }

  /**
   * @param {Data} data
   * @param {Lesson} lesson
   * @param {Progress} progress
   * @returns {Card}
   */
  #lessonCard({ step, run }, lesson, { stops, isTrial, isChanged, findings }) {
    const end = stops.at(-1) ?? 0;
    if (step < end) this.#shown.clear();
    const changed = isChanged ? " You changed this lesson's settings, so your run may differ." : "";
    if (lesson.trial && (isTrial || this.#shown.has("look"))) {
      const card = this.#trialCard(lesson.trial, step, end);
      return { ...card, text: card.text + changed };
    }
    const isIntroduction = run.lesson === INTRODUCTION;
    const head = isIntroduction ? lesson.title : lesson.question;
    if (!step && !isIntroduction && !this.app.isPlaying) {
      return { head, text: "Predict first.", choices: lesson.choices, buttons: this.#play("Find out") };
    }
    if (step >= end && (isIntroduction || this.#shown.has("answer"))) {
      const verdict = this.#prediction === lesson.rightChoice ? "As you predicted. " : "";
      const text =
        (isIntroduction ? `${findings} ${lesson.answer}` : `${verdict}${lesson.answer} ${findings}`) + changed;
      return { head, text, buttons: [...this.#try(lesson.trial), ...this.#next()] };
    }
    // What is said at a stop is for the pause. While the run plays, the words before it hold.
    const isAtStop = stops.includes(step) || step > end;
    const steps = Object.keys(lesson.captions).map(Number);
    const from = steps.findLast((at) => at <= step && (isAtStop || !stops.includes(at))) ?? 0;
    const buttons = step >= end ? this.#reveal("answer") : this.#play("Go on");
    return { head, text: lesson.captions[from] + changed, buttons };
  }

  /**
   * @param {Trial} trial
   * @param {number} step
   * @param {number} end
   * @returns {Card}
   */
  #trialCard({ question: head, answer, trait, step: start }, step, end) {
    if (step < end) {
      const isWaiting = step === start && !this.app.isPlaying;
      const text = isWaiting ? "Predict first." : "Compare the lines with those of the lesson's own run.";
      return { head, text, buttons: this.#play(isWaiting ? "Find out" : "Go on") };
    }
    if (this.#shown.has("trial")) return { head, text: answer, buttons: this.#next() };
    const text = trait ? `The marked chart now goes by ${trait}. Look at the colours on its right.` : "What happened?";
    return { head, text, buttons: this.#reveal("trial") };
  }

  /**
   * @param {string} label
   * @returns {Card["buttons"]}
   */
  #play(label) {
    return this.app.isPlaying ? [] : [[label, () => this.app.setPlaying(true)]];
  }

  /**
   * @param {"answer" | "trial"} what
   * @returns {Card["buttons"]}
   */
  #reveal(what) {
    return [["Reveal the answer", () => this.#show(what)]];
  }

  /**
   * @param {Trial | null} trial
   * @returns {Card["buttons"]}
   */
  #try(trial) {
    const { app } = this;
    if (!trial || (app.recording && !trial.trait)) return [];
    const start = () => {
      if (trial.change) {
        app.charts.pin(app.data);
        app.restart({ action: "trial" });
      } else if (trial.trait) {
        app.charts.trait.value = trial.trait;
        this.#show("look");
      } else app.restart({ action: "twins", user: null });
    };
    return [["Try something", start]];
  }

  /** @returns {Card["buttons"]} */
  #next() {
    const { app } = this;
    const names = Object.keys(app.data.page.lessons);
    const place = names.indexOf(app.data.run.lesson) + 1;
    return place < names.length && !app.recording
      ? [[`On to lesson ${place}`, () => app.startLesson(names[place])]]
      : [];
  }

  /** @param {"answer" | "look" | "trial"} what */
  #show(what) {
    this.#shown.add(what);
    this.app.refresh();
  }

  /** @param {number} place */
  #predict(place) {
    this.#prediction = place;
    this.app.refresh();
  }

  /**
   * The introduction points at the author from its second caption on, and then follows the news.
   * @param {Data} data
   * @param {Lesson} lesson
   * @param {Progress} progress
   */
  #direct({ step, selected, followed }, lesson, { firstNews }) {
    if (step === this.#directedAt) return;
    this.#directedAt = step;
    const isOut = step >= firstNews.step;
    const user = !isOut && step >= Number(Object.keys(lesson.captions)[1]) ? firstNews.author : null;
    if (user !== (selected?.user ?? null)) this.app.send({ action: "select", user });
    if (isOut && !followed) this.app.send({ action: "follow", news: 0 });
  }
}
