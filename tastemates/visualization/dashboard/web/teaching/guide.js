// @ts-check
// A lesson asks, waits for a prediction, plays, stops on the way, and only then reveals. So does its trial.
//
// What it says follows mostly from the step, so that going back or reloading needs little memory.
import { CardView } from "./card.js";
import { Predictions } from "./predictions.js";
import { showRecap, verdictOf } from "./recap.js";
import { Worlds } from "./twins.js";

/** @import { App, Data } from "../link/types.js" */
/** @import { Card } from "./card.js" */
/** @import { Twins } from "./twins.js" */
/** @import { Answer, Lesson, Progress, Trial } from "./types.js" */

const INTRODUCTION = "introduction";
const WELCOME = "Each circle is a person. The stories that they like flow on to their followers.";
const RULE = "The people they follow are called leaders. They keep swapping their worst leader for a better one.";
const CHANGED = "This run's settings differ from the lesson's, so it may turn out differently.";

export class Guide {
  /**
   * What has happened since the last stop was reached. A trial that changes nothing in the run is
   * "asked", and then "seen".
   * @type {Set<"answer" | "asked" | "seen" | "trial's answer">}
   */
  #shown = new Set();
  /** @type {Worlds | null} */
  #worlds = null;
  /** @type {number | null} */
  #pointedAt = null;
  #marked = "";
  #returnsToTrial = false;

  /** @param {App} app */
  constructor(app) {
    this.app = app;
    this.view = new CardView(app);
    this.element = this.view.element;
    this.predictions = new Predictions(app.course);
  }

  /** @returns {string[]} */
  get lessonNames() {
    return this.app.course?.lessons ?? (this.app.recording ? [] : Object.keys(this.app.data.page.lessons));
  }

  /** @param {Data} data A new run. */
  restart({ page, run }) {
    this.#shown.clear();
    this.#closeWorlds();
    [this.#pointedAt, this.#marked] = [null, ""];
    const lesson = page.lessons[run.lesson ?? ""];
    // With another run on its way, this one is only passed through.
    if (!this.#returnsToTrial || !lesson?.trial || !this.app.connection.isIdle) return;
    this.app.send(lesson.trial.change ? { action: "trial" } : { action: "go", step: lesson.stops.at(-1) });
  }

  /** Start again with another seed. A trial stays a trial. */
  newSeed() {
    const isTrying = this.#returnsToTrial || Boolean(this.app.data?.lesson?.isTrial) || this.#shown.has("asked");
    this.app.restart({ action: "reset", newSeed: true });
    this.#returnsToTrial = isTrying; // only now, since it ends when no request is under way
  }

  /** Do what the card's main button does. */
  goOn() {
    if (this.view.card.buttons.length) this.view.press(0);
    else if (!this.#returnsToTrial) this.app.setPlaying(!this.app.isPlaying);
  }

  /** Predict the next of the choices, if there are any. */
  chooseNext() {
    const { choices, chosen = -1, onchoose } = this.view.card;
    if (choices) onchoose?.((chosen + 1) % choices.length);
  }

  /** @param {Twins} twins */
  showWorlds(twins) {
    this.#worlds = new Worlds(this.app, twins);
    this.app.stage.element.after(this.#worlds.element);
    this.#worlds.publish();
    this.#show("seen");
  }

  /** @param {Data} data */
  update(data) {
    const [lesson, progress] = [data.page.lessons[data.run.lesson ?? ""], data.lesson];
    if (!lesson || !progress) return this.view.show(this.#welcome());
    if (this.#returnsToTrial && !this.app.connection.isIdle) {
      return this.view.show({ head: lesson.trial?.question ?? "", text: "Getting ready…", buttons: [] });
    }
    if (this.#returnsToTrial && !lesson.trial?.change) this.#shown.add("asked");
    this.#returnsToTrial = false;
    if (data.step < (progress.stops.at(-1) ?? 0)) this.#shown.clear();
    if (this.#worlds && this.#worlds.step !== data.step) {
      this.#closeWorlds();
      this.#shown.delete("seen");
    }

    const trial = progress.isTrial || this.#shown.has("asked") ? lesson.trial : null;
    const card = trial ? this.#trialCard(data, trial, progress) : this.#lessonCard(data, lesson, progress);
    this.view.show(progress.isChanged ? { ...card, remark: CHANGED } : card);
    if (this.app.looksLike && lesson.number) return; // a film shows what its maker chose
    this.#point(data, lesson, progress);
    this.#mark(trial?.chart ?? lesson.charts[0], (this.#shown.has("seen") && trial?.trait) || lesson.trait);
  }

  /** @returns {Card} */
  #welcome() {
    const { app } = this;
    const isOffered = !app.recording && !app.data.furthest && !app.data.run.files.length;
    /** @type {Card["buttons"]} */
    const buttons = [["Watch the introduction", () => app.startLesson(INTRODUCTION)]];
    return { head: WELCOME, text: RULE, buttons: isOffered ? buttons : [] };
  }

  /**
   * @param {Data} data
   * @param {Lesson} lesson
   * @param {Progress} progress
   * @returns {Card}
   */
  #lessonCard({ step, run }, lesson, { stops, answer }) {
    const [key, end] = [run.lesson ?? "", stops.at(-1) ?? 0];
    if (!step && lesson.number && !this.app.isPlaying) return this.#ask(key, lesson, () => this.app.setPlaying(true));
    if (step >= end && answer && !lesson.number)
      return { head: lesson.title, text: answer.text, buttons: this.#next() };
    if (answer && this.#shown.has("answer")) {
      return this.#tell(key, lesson, answer, [...this.#try(lesson.trial), ...this.#next()]);
    }
    // What is said at a stop is for the pause. While the run plays, the words before it hold.
    const isAtStop = stops.includes(step) || step > end;
    const steps = Object.keys(lesson.captions).map(Number);
    const from = steps.findLast((at) => at <= step && (isAtStop || !stops.includes(at))) ?? 0;
    const buttons = step >= end ? this.#reveal("answer") : this.#play(step ? "Go on" : "Start");
    return { head: lesson.number ? lesson.question : lesson.title, text: lesson.captions[from], buttons };
  }

  /**
   * @param {Data} data
   * @param {Trial} trial
   * @param {Progress} progress
   * @returns {Card}
   */
  #trialCard({ step, run }, trial, { stops, trialAnswer }) {
    const { app } = this;
    const [key, end] = [`${run.lesson}/try`, stops.at(-1) ?? 0];
    if (trial.change && step === trial.step && !app.isPlaying) return this.#ask(key, trial, () => app.setPlaying(true));
    if (trial.trait && !this.#shown.has("seen")) return this.#ask(key, trial, () => this.#show("seen"));
    if (!trial.change && !this.#shown.has("seen")) {
      return this.#ask(key, trial, () => {
        if (step !== end) app.goTo(end);
        app.restart({ action: "twins", user: null });
      });
    }
    const answer = this.#worlds?.answer ?? trialAnswer;
    if (answer && this.#shown.has("trial's answer")) return this.#tell(key, trial, answer, this.#next());
    const buttons = step < end ? this.#play("Go on") : this.#reveal("trial's answer");
    return { head: trial.question, text: trial.caption, buttons };
  }

  /**
   * @param {string} key
   * @param {Lesson | Trial} asked
   * @param {() => void} findOut
   * @returns {Card}
   */
  #ask(key, { question, choices }, findOut) {
    const { seed } = this.app.data.run;
    const onchoose = (/** @type {number} */ place) => {
      this.predictions.choose(key, seed, place);
      this.app.refresh();
    };
    const chosen = this.predictions.choice(key, seed);
    return { head: question, text: "Predict first.", choices, chosen, onchoose, buttons: [["Find out", findOut]] };
  }

  /**
   * @param {string} key
   * @param {Lesson | Trial} asked
   * @param {Answer} answer
   * @param {Card["buttons"]} buttons
   * @returns {Card}
   */
  #tell(key, { question, choices }, { choice, text, rarity }, buttons) {
    const { run, lesson } = this.app.data;
    const predicted = choices[this.predictions.choice(key, run.seed) ?? -1] ?? null;
    const result = { key, seed: run.seed, predicted, outcome: choices[choice ?? -1] ?? null };
    const remark = lesson.isChanged ? CHANGED : rarity;
    this.predictions.keep({ ...result, text: `${text} ${remark}`.trim() });
    return { head: question, verdict: verdictOf(result), text, remark, buttons };
  }

  /**
   * @param {string} label
   * @returns {Card["buttons"]}
   */
  #play(label) {
    return this.app.isPlaying ? [] : [[label, () => this.app.setPlaying(true)]];
  }

  /**
   * @param {"answer" | "trial's answer"} what
   * @returns {Card["buttons"]}
   */
  #reveal(what) {
    const reveal = () => {
      this.#worlds?.finish();
      this.view.hold();
      this.#show(what);
    };
    return [["Reveal the answer", reveal]];
  }

  /**
   * @param {Trial | null} trial
   * @returns {Card["buttons"]}
   */
  #try(trial) {
    const { app } = this;
    if (!trial || (app.recording && !app.course)) return [];
    return [["Try something", () => (trial.change ? app.restart({ action: "trial" }) : this.#show("asked"))]];
  }

  /** @returns {Card["buttons"]} */
  #next() {
    const { app, lessonNames } = this;
    const { page, run } = app.data;
    const name = lessonNames[lessonNames.indexOf(run.lesson) + 1];
    if (!name) return page.lessons[run.lesson].number ? [["See your predictions", () => showRecap(app)]] : [];
    const { number } = page.lessons[name];
    return [[number ? `On to lesson ${number}` : "Show me the rule", () => app.startLesson(name)]];
  }

  /** @param {"answer" | "asked" | "seen" | "trial's answer"} what */
  #show(what) {
    this.#shown.add(what);
    this.app.refresh();
  }

  #closeWorlds() {
    this.#worlds?.element.remove();
    this.#worlds = null;
  }

  /**
   * Select the lesson's person when their steps begin, and let go when they end. In between, the
   * class may pick anyone. The introduction then follows the story that its person posts.
   * @param {Data} data
   * @param {Lesson} lesson
   * @param {Progress} progress
   */
  #point({ step, run }, { pointer }, { person }) {
    if (!pointer) return;
    const isPosted = run.lesson === INTRODUCTION && step > pointer.last;
    const user = step >= pointer.first && step <= pointer.last ? person : null;
    const target = isPosted ? -1 : user;
    if (target === this.#pointedAt) return;
    this.#pointedAt = target;
    this.app.connection.send({ action: "select", user });
    if (isPosted) this.app.connection.send({ action: "follow", news: 0 });
  }

  /**
   * Mark the chart that the question is about, and then leave the choice to the class.
   * @param {string | undefined} chart
   * @param {string} trait
   */
  #mark(chart, trait) {
    if (!chart || this.#marked === chart + trait) return;
    this.#marked = chart + trait;
    this.app.charts.trait.value = trait;
    this.app.charts.spotlight(chart);
  }
}
