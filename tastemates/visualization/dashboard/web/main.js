// The page as a whole: it asks for steps while playing, and hands each frame to its parts.
import { Charts } from "./charts.js";
import { setTheme } from "./colours.js";
import { Connection } from "./connection.js";
import { extent, h, saveFile, setText, whole } from "./dom.js";
import { ExplorePanel } from "./explore.js";
import { FilesPanel } from "./files.js";
import { LessonsPanel } from "./lessons.js";
import { frozen, mergeFrame, nameAt } from "./link/frames.js";
import { unzipped } from "./link/recording.js";
import { OwnCharts } from "./own/charts.js";
import { isOwnAttribute } from "./own/colours.js";
import { SettingsPanel } from "./settings.js";
import { saveFilm } from "./sharing/film.js";
import { Stage } from "./stage.js";
import { Guide } from "./teaching/guide.js";
import { listenToKeys } from "./teaching/keys.js";
import { PersonCard } from "./teaching/person.js";
import { showTwins } from "./teaching/twins.js";
import { Toolbar } from "./toolbar.js";

const PANELS = { Lessons: LessonsPanel, Explore: ExplorePanel, Settings: SettingsPanel, Files: FilesPanel };
const RECORDED_PANELS = { Explore: ExplorePanel, Files: FilesPanel };
const COURSE_PANELS = { Lessons: LessonsPanel, ...RECORDED_PANELS };
const MS_BETWEEN_REQUESTS = 30;
const MS_BETWEEN_DRAWINGS = 28;
const WORK = { download: "Recording the run", twins: "Publishing both stories" };

export class App {
  constructor(model, options) {
    const { recording, ownsPage = false, looksLike } = options;
    this.recording = recording;
    this.course = model.course;
    this.ownsPage = ownsPage;
    this.hasLinks = options.hasLinks ?? ownsPage;
    this.looksLike = looksLike;
    this.onframe = () => {};
    /** @type {any} */
    this.data = null;
    this.connection = new Connection(model, (reply, arrays) => this.receive(reply, arrays));
    this.message = h("p.tm-message", { role: "alert", hidden: true, title: "Click to close", onclick: () => this.say(null) });
    [this.busyText, this.bar] = [h("span", { role: "status" }), h("progress", { "aria-label": "Progress" })];
    this.halt = h("button", { onclick: () => this.connection.halt() }, "Stop");
    this.busy = h("div.tm-busy", {}, this.busyText, this.bar, this.halt);
    this.toolbar = new Toolbar(this);
    this.guide = new Guide(this);
    this.stage = new Stage(this);
    this.charts = new Charts(this);
    this.ownCharts = new OwnCharts(this);
    this.card = new PersonCard(this);
    this.charts.element.prepend(this.card.element);
    this.kinds = this.course ? COURSE_PANELS : recording ? RECORDED_PANELS : PANELS;
    this.tabs = Object.keys(this.kinds).map((name) => h("button", { role: "tab", onclick: () => this.openPanel(name) }, name));
    this.panelBox = h("div.tm-panel", { role: "tabpanel", tabindex: 0 });
    const side = h("aside.tm-side", {}, h("div.tm-tabs", { role: "tablist" }, this.tabs), this.panelBox);
    this.element = h("div.tm", { tabindex: -1, role: ownsPage && "main", "data-lm-suppress-shortcuts": true },
      h("div.tm-grid", {}, this.toolbar.element, side, this.guide.element, this.stage.element, this.charts.element));

    [this.askedAt, this.drawnAt, this.stepsDue] = [0, 0, 0];
    this.framesShown = 0;
    this.isPlaying = false;
    this.isPresenting = false;
    this.systemTheme = matchMedia("(prefers-color-scheme: dark)");
    this.systemTheme.onchange = ({ matches }) => this.setDark(matches);
    this.setDark(looksLike?.isDark ?? this.systemTheme.matches);
    listenToKeys(this, ownsPage ? document : this.element);
    this.resizing = new ResizeObserver(() => this.refresh(true));
    this.resizing.observe(this.stage.network.element);
    this.resizing.observe(this.charts.element);
    this.timer = setInterval(() => this.tick(), 15);
    this.animate();
    this.send({ action: "hello" });
  }

  close() {
    clearInterval(this.timer);
    cancelAnimationFrame(this.animation);
    this.systemTheme.onchange = null;
    this.resizing.disconnect();
    this.connection.close();
  }

  understudy(model, recording) {
    return new App(model, { recording, looksLike: this });
  }

  send(request, buffers = []) {
    this.say(null);
    this.element.setAttribute("aria-busy", true);
    this.connection.send(request, buffers);
  }

  restart(request, buffers = []) {
    this.setPlaying(false);
    this.send(request, buffers);
  }

  startLesson(name) {
    this.charts.pin(null);
    this.restart({ action: "lesson", name });
    this.playsAtOnce = this.data.page.lessons[name].number === 0;
    if (this.ownsPage) scrollTo(0, 0); // on a phone, the list of lessons is far below them
  }

  setPlaying(isPlaying) {
    if (isPlaying && this.recording && this.data && this.data.step === this.data.furthest) this.goTo(0);
    [this.isPlaying, this.stepsDue, this.countedAt] = [isPlaying, 1, performance.now()];
    this.playsAtOnce = false;
    this.showControls();
  }

  stepBy(steps) {
    if (steps !== 1) this.goTo(Math.max(0, (this.isSeeking ? this.sought : this.data.step) + steps));
    else if (this.connection.queue.length < 10) this.restart({ action: "advance", steps, isSingle: true });
  }

  get isSeeking() {
    return this.connection.isAsking("go");
  }

  goTo(step) {
    this.connection.withdraw("go");
    this.sought = step;
    this.restart({ action: "go", step });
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

  stepOut() {
    if (!this.message.hidden) this.say(null);
    else if (this.connection.progress) this.connection.halt();
    else if (this.charts.enlarged) this.charts.enlarge(null);
    else if (this.data.selected || this.data.followed) this.showEveryone();
    else this.present(false);
  }

  togglePin() {
    if (this.data) this.charts.pin(this.charts.pinned ? null : this.data);
    this.showControls();
  }

  present(isPresenting) {
    this.isPresenting = isPresenting;
    this.element.classList.toggle("tm-present", isPresenting);
    this.charts.enlarge(null);
    this.refresh();
  }

  setDark(isDark) {
    this.isDark = isDark;
    setTheme(isDark);
    this.element.classList.toggle("tm-dark", isDark);
    this.refresh();
  }

  say(text, isError = false) {
    this.message.hidden = !text;
    this.message.classList.toggle("tm-error", isError);
    setText(this.message, text ?? "");
  }

  openPanel(name) {
    if (!this.panels) return;
    this.tabs.forEach((tab) => tab.setAttribute("aria-selected", tab.textContent === name));
    this.panelBox.setAttribute("aria-label", name);
    if (this.panel !== this.panels[name]) this.panelBox.replaceChildren(this.panels[name].element);
    [this.panel, this.panelBox.scrollTop] = [this.panels[name], 0];
    this.panel.update(this.data);
  }

  showBusy() {
    const { progress, secondsWaited, model, request } = this.connection;
    let reason = this.data ? "Working…" : "Getting ready. At the very first start, a large run waits up to half a minute while the model is compiled.";
    if (progress) {
      reason = `${WORK[request.action] ?? "Rebuilding the run"}: step ${whole(progress[0])} of ${whole(progress[1])}`;
      this.bar.value = progress[0] / Math.max(1, progress[1]);
    }
    this.busy.hidden = Boolean(this.data || !this.message.hidden) && secondsWaited < 1 && !progress && !model.trouble;
    this.bar.hidden = this.halt.hidden = !progress || Boolean(model.trouble);
    setText(this.busyText, model.trouble || reason);
  }

  tick() {
    this.showBusy();
    if (!this.isPlaying || !this.data) return;

    const [now, speed] = [performance.now(), Math.min(this.toolbar.stepsPerSecond, 100_000)];
    this.stepsDue = Math.min(this.stepsDue + (speed * (now - this.countedAt)) / 1000, 1 + speed);
    this.countedAt = now;
    if (this.connection.isIdle && this.stepsDue >= 1 && now - this.askedAt > MS_BETWEEN_REQUESTS) {
      const steps = Math.floor(this.stepsDue);
      [this.stepsDue, this.askedAt] = [this.stepsDue - steps, now];
      this.connection.send({ action: "advance", steps: this.recording ? Math.min(steps, 20) : steps });
    }
  }

  animate() {
    this.animation = requestAnimationFrame(() => this.animate());
    // Gliding at the screen's full rate would take the time that the steps need.
    const now = performance.now();
    if (!this.isPlaying || this.hasNewFrame || now - this.drawnAt > MS_BETWEEN_DRAWINGS) {
      this.stage.network.animate();
      this.drawnAt = now;
    }
    if (this.hasNewFrame && this.element.isConnected) {
      this.charts.draw(this.data);
      this.hasNewFrame = false;
      this.element.dataset.frames = ++this.framesShown;
    }
  }

  receive({ page, state, error, notice, fileName, isAtStop, isResumed, twins }, { file, recording, ...arrays }) {
    if (error || isAtStop) this.setPlaying(false);
    if (error || notice) this.say(error ?? notice, Boolean(error));
    if (file) saveFile(fileName, file);
    if (recording) unzipped(recording).then((bytes) => saveFilm(this, bytes));
    if (!state) return;
    const isNewRun = state.run && !(isResumed && this.data?.run.seed === state.run.seed && this.data.run.lesson === state.run.lesson);
    const inspected = state.run ? null : this.inspected;
    if (state.run) [this.data, this.future] = [{ page, series: {} }, null];
    else this.keepWhatFollowed(state);
    mergeFrame(this.data, state, arrays);
    this.ownCharts.arrange(this.data);
    if (inspected && !this.data.placeOf.has(inspected.user)) this.say(`${inspected.name} ${state.step < inspected.step ? "had not joined yet" : "has left"}.`);
    if (isNewRun) this.beginRun(this.data);
    this.refresh(Boolean(arrays.leaders));
    if (!this.panels) {
      this.panels = Object.fromEntries(Object.entries(this.kinds).map(([name, Panel]) => [name, new Panel(this, page)]));
      this.openPanel(this.data.run.own && !this.recording ? "Settings" : Object.keys(this.kinds)[0]);
    }
    if (twins?.answer) this.guide.showWorlds(twins);
    else if (twins) showTwins(this, twins);
    this.element.setAttribute("aria-busy", !this.connection.isIdle);
    this.onframe();
    this.tick(); // so that the server works on the next steps while these are drawn
  }

  get inspected() {
    const { selected, placeOf, step } = this.data;
    return selected && { user: selected.user, name: nameAt(this.data, placeOf.get(selected.user)), step };
  }

  // A branch pins the steps that it replaces. A trial has the lesson's own run beside it instead.
  keepWhatFollowed({ step, branches, lesson }) {
    if (step < this.data.step && !this.recording) this.future ??= frozen(this.data);
    const hasBranched = branches > this.data.branches;
    if (hasBranched && this.future && !this.charts.pinned && !lesson?.isTrial) this.charts.pin(this.future);
    if (hasBranched || step >= this.future?.step) this.future = null;
  }

  beginRun(data) {
    const lesson = data.page.lessons[data.run.lesson];
    const { colourBy, viewAs } = this.stage;
    const varies = (trait) => new Set(extent(data[trait])).size > 1;
    this.guide.restart(data);
    this.element.classList.toggle("tm-in-lesson", Boolean(lesson));
    this.element.classList.toggle("tm-chartless", lesson?.charts.length === 0);
    this.charts.spotlight(lesson?.charts[0] ?? "approval");
    viewAs.value = data.count <= 1000 ? "links" : varies("activity") || varies("quality") || data.run.files.length ? "hubs" : "target";
    if (!varies(this.charts.trait.value)) this.charts.trait.value = ["activity", "noise", "quality"].find(varies) ?? "activity";
    if (colourBy.value !== "reputation" && !isOwnAttribute(colourBy.value) && !varies(colourBy.value)) colourBy.value = "taste";
    if (lesson) [colourBy.value, this.charts.trait.value, this.toolbar.stepsPerSecond] = [lesson.colour, lesson.trait, lesson.speed];
    else if (this.toolbar.stepsPerSecond === 1) this.toolbar.stepsPerSecond = 10;
    if (this.looksLike) {
      const { stage, charts } = this.looksLike;
      colourBy.replaceChildren(...stage.colourBy.cloneNode(true).options);
      [colourBy.value, viewAs.value, this.charts.trait.value] = [stage.colourBy.value, stage.viewAs.value, charts.trait.value];
      this.charts.spotlight(charts.main.name);
    }
    this.stage.network.restart(data.count);
    if (this.playsAtOnce) this.setPlaying(true);
  }

  refresh(linksChanged = false) {
    if (!this.data) return;
    this.stage.update(this.data, linksChanged);
    this.panel?.update(this.data);
    this.showControls();
    this.hasNewFrame = true;
  }

  showControls() {
    if (!this.data) return;
    this.toolbar.update(this.data, this.isPlaying, Boolean(this.charts.pinned));
    this.guide.update(this.data);
    this.card.update(this.data);
  }
}
