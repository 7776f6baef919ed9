// The bar on top: buttons, speed, step and seed.
import { counted, h, setText } from "./dom.js";
import { runInWords } from "./teaching/comparison.js";

const SPEEDS = [1, 2, 5, 10, 20, 50, 100, Infinity];

export class Toolbar {
  constructor(app) {
    const button = (label, onclick, title = null) => h("button", { onclick, title }, label);
    this.play = button("Play", () => app.setPlaying(true));
    this.pause = button("Pause", () => app.setPlaying(false));
    this.play.classList.add("tm-main");
    this.reset = button("Reset", () => app.restart({ action: "reset" }), "Back to step 0, with the settings shown");
    this.pin = button("Pin", () => app.togglePin(), "Keep this run on the charts, to compare it with the next");
    this.slider = h("input", {
      type: "range", min: 0, max: SPEEDS.length - 1, value: 3, "aria-label": "Speed", oninput: () => this.showSpeed(),
    });
    [this.speedText, this.counter, this.seed] = [h("output"), h("span.tm-step"), h("span.tm-seed")];
    [this.app, this.about] = [app, h("span.tm-about")];
    this.present = button("Present", () => app.present(!app.isPresenting), "Large type for a projector (P)");
    this.dark = h("button", { "aria-label": "Dark mode", title: "Dark mode", onclick: () => app.setDark(!app.isDark) }, "◐");
    const newSeed = button("New seed", () => app.guide.newSeed(), "Start again with different random numbers");
    const live = app.recording ? (app.course?.seeds.length > 1 ? [newSeed] : []) : [newSeed, this.pin];
    this.element = h("header.tm-bar", {},
      h("div.tm-title", {}, h("div", {}, h("h1", {}, "Tastemates"), this.seed), this.about),
      h("div.tm-transport", {}, this.play, this.pause, button("Step", () => app.stepBy(1)), this.reset),
      h("label", {}, h("span", {}, "Speed"), this.slider, this.speedText),
      this.counter,
      h("div.tm-more", {}, live, this.present, this.dark));
    this.showSpeed();
  }

  get stepsPerSecond() {
    return SPEEDS[this.slider.value];
  }

  set stepsPerSecond(speed) {
    this.slider.value = SPEEDS.indexOf(speed);
    this.showSpeed();
  }

  showSpeed() {
    setText(this.speedText, this.stepsPerSecond === Infinity ? "top speed" : `${counted(this.stepsPerSecond, "step")}/s`);
  }

  update(data, isPlaying, isPinned) {
    const { step, run, form = {} } = data;
    setText(this.about, (this.about.title = runInWords(data)));
    this.present.setAttribute("aria-pressed", this.app.isPresenting);
    this.dark.setAttribute("aria-pressed", this.app.isDark);
    setText(this.counter, `Step ${step}`);
    setText(this.seed, `Seed ${run.seed}`);
    setText(this.pin, isPinned ? "Unpin" : "Pin");
    this.play.setAttribute("aria-pressed", isPlaying);
    this.play.classList.toggle("tm-main", !isPlaying);
    this.pause.classList.toggle("tm-main", isPlaying);
    this.reset.classList.toggle("tm-due", Object.values(form).some((field) => field.waits));
  }
}
