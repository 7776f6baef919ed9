// The page as a whole: it asks for steps while playing, and hands each frame to its parts.
import { Charts } from "./charts.js";
import { Connection } from "./connection.js";
import { extent, h, setText } from "./dom.js";
import { ExplorePanel } from "./explore.js";
import { FilesPanel, saveFile } from "./files.js";
import { LessonsPanel } from "./lessons.js";
import { SettingsPanel } from "./settings.js";
import { Stage } from "./stage.js";
import { Toolbar } from "./toolbar.js";

const SERIES = ["approval_fraction", "average_differences", "spam_fraction"];
const PANELS = { Lessons: LessonsPanel, Explore: ExplorePanel, Settings: SettingsPanel, Files: FilesPanel };
const MS_BETWEEN_REQUESTS = 30;

class App {
  constructor(model) {
    this.connection = new Connection(model, (reply, arrays) => this.receive(reply, arrays));
    this.message = h("p.tm-message", { role: "alert", hidden: true, onclick: () => this.say(null) });
    this.busy = h("p.tm-busy", { role: "status" });
    [this.toolbar, this.stage, this.charts] = [new Toolbar(this), new Stage(this), new Charts()];
    this.tabs = Object.keys(PANELS).map((name) => h("button", { role: "tab", onclick: () => this.openPanel(name) }, name));
    this.panelBox = h("div.tm-panel");
    const side = h("aside.tm-side", {}, h("nav", { role: "tablist" }, this.tabs), this.panelBox);
    this.element = h("div.tm", {}, h("div.tm-grid", {}, this.toolbar.element, side, this.stage.element, this.charts.element));

    [this.isPlaying, this.askedAt, this.stepsDue, this.framesShown] = [false, 0, 0, 0];
    this.resizing = new ResizeObserver(() => this.refresh());
    this.resizing.observe(this.stage.network.element);
    this.timer = setInterval(() => this.tick(), 15);
    this.animate();
    this.send({ action: "hello" });
  }

  close() {
    clearInterval(this.timer);
    cancelAnimationFrame(this.animation);
    this.resizing.disconnect();
    this.connection.close();
  }

  send(request, buffers) {
    this.say(null);
    this.element.setAttribute("aria-busy", true);
    this.connection.send(request, buffers);
  }

  restart(request, buffers) {
    this.setPlaying(false);
    this.send(request, buffers);
  }

  startLesson(name) {
    this.restart({ action: "lesson", name });
    this.lessonToPlay = name;
  }

  setPlaying(isPlaying) {
    [this.isPlaying, this.stepsDue, this.countedAt] = [isPlaying, 1, performance.now()];
    this.lessonToPlay = null;
    this.showToolbar();
  }

  stepOnce() {
    this.setPlaying(false);
    this.send({ action: "advance", steps: 1 });
  }

  select(user) {
    if (this.data.followed && user !== null) this.send({ action: "follow", news: null });
    this.send({ action: "select", user });
    if (user !== null) this.openPanel("Explore");
  }

  showEveryone() {
    this.send({ action: "select", user: null });
    this.send({ action: "follow", news: null });
  }

  togglePin() {
    if (this.data) this.charts.pin(!this.charts.pinned);
    this.showToolbar();
  }

  nameOf(user) {
    return this.data.run.names?.[user] ?? `User ${user}`;
  }

  say(text, isError = false) {
    this.message.hidden = !text;
    this.message.classList.toggle("tm-error", isError);
    setText(this.message, text ?? "");
  }

  openPanel(name) {
    if (!this.panels) return;
    this.tabs.forEach((tab) => tab.setAttribute("aria-selected", tab.textContent === name));
    if (this.panel !== this.panels[name]) this.panelBox.replaceChildren(this.panels[name].element);
    [this.panel, this.panelBox.scrollTop] = [this.panels[name], 0];
    this.panel.update(this.data);
  }

  tick() {
    const [now, waited] = [performance.now(), this.connection.secondsWaited];
    this.busy.hidden = Boolean(this.data || !this.message.hidden) && waited < 1;
    let reason = this.data ? "Working…" : "Getting ready. The very first start compiles the model, which takes about 20 seconds.";
    if (waited > 90) reason = "The server does not answer. If it still runs, reload this page.";
    setText(this.busy, reason);
    if (!this.isPlaying || !this.data) return;

    const speed = Math.min(this.toolbar.stepsPerSecond, 100_000);
    this.stepsDue = Math.min(this.stepsDue + (speed * (now - this.countedAt)) / 1000, 1 + speed);
    this.countedAt = now;
    if (this.connection.isIdle && this.stepsDue >= 1 && now - this.askedAt > MS_BETWEEN_REQUESTS) {
      const steps = Math.floor(this.stepsDue);
      [this.stepsDue, this.askedAt] = [this.stepsDue - steps, now];
      this.connection.send({ action: "advance", steps });
    }
  }

  animate() {
    this.animation = requestAnimationFrame(() => this.animate());
    if (this.stage.network.animate() && this.hasNewFrame) {
      this.charts.draw(this.data);
      this.hasNewFrame = false;
      this.element.dataset.frames = ++this.framesShown;
    }
  }

  receive({ page, state, error, notice, fileName }, { file, ...arrays }) {
    if (error) this.setPlaying(false);
    if (error || notice) this.say(error ?? notice, Boolean(error));
    if (file) saveFile(fileName, file);
    if (!state) return;
    if (state.run) this.data = { page, series: Object.fromEntries(SERIES.map((name) => [name, []])) };
    const data = Object.assign(this.data, state, arrays);
    for (const name of SERIES) arrays[name].forEach((value, row) => (data.series[name][state.firstRow + row] = value));
    if (arrays.leaders) {
      const counts = (data.followerCounts = new Int32Array(data.run.users));
      for (const leader of data.leaders) counts[leader]++;
      data.bySize = Int32Array.from(counts.keys()).sort((a, b) => counts[a] - counts[b] || b - a);
    }
    if (state.run) this.beginRun(data);
    this.refresh(Boolean(arrays.leaders));
    if (!this.panels) {
      this.panels = Object.fromEntries(Object.entries(PANELS).map(([name, Panel]) => [name, new Panel(this, page)]));
      this.openPanel("Lessons");
    }
    this.element.setAttribute("aria-busy", this.connection.queue.length > 0);
    this.tick(); // so that the server works on the next steps while these are drawn
  }

  beginRun(data) {
    const lesson = data.page.lessons[data.run.lesson];
    this.stage.network.restart(data.run.users);
    this.charts.spotlight(lesson?.chart);
    const varies = (trait) => new Set(extent(data[trait])).size > 1;
    if (lesson && data.run.lesson === this.lessonToPlay) {
      [this.stage.colourBy.value, this.charts.trait.value] = [lesson.colour, lesson.trait];
      this.setPlaying(true);
      return;
    }
    const { colourBy } = this.stage;
    if (!varies(this.charts.trait.value)) this.charts.trait.value = ["activity", "noise", "quality"].find(varies) ?? "activity";
    if (colourBy.value !== "reputation" && !varies(colourBy.value)) colourBy.value = "taste";
  }

  refresh(linksChanged = false) {
    if (!this.data) return;
    this.stage.update(this.data, linksChanged);
    this.panel?.update(this.data);
    this.showToolbar();
    this.hasNewFrame = true;
  }

  showToolbar() {
    if (this.data) this.toolbar.update(this.data, this.isPlaying, Boolean(this.charts.pinned));
  }
}

export default {
  render({ model, el }) {
    const app = new App(model);
    el.append(app.element);
    return () => app.close();
  },
};
