// The live charts, and the pinned run beside the present one.
import { Chart } from "./chart.js";
import { THEME } from "./colours.js";
import { choice, counted, extent, h, setText, short } from "./dom.js";
import { frozen, levelOf } from "./link/frames.js";
import { saveChart } from "./sharing/pictures.js";
import { howPinnedDiffers } from "./teaching/comparison.js";
import { linesOf } from "./teaching/lines.js";

const TRAITS = ["activity", "noise", "quality"];

function thinned(values) {
  const stride = Math.ceil(values.length / 400);
  const points = [];
  for (let step = (values.length - 1) % stride; step < values.length; step += stride) points.push([step, values[step]]);
  return points;
}

function meansInBins(xs, ys, [low, high], isLog) {
  const f = isLog ? Math.log : (each) => each;
  const bins = Array.from({ length: 7 }, () => [0, 0, 0]);
  xs.forEach((x, user) => {
    const bin = bins[Math.max(0, Math.min(6, Math.floor((7 * (f(x) - f(low))) / (f(high) - f(low))))) || 0];
    [bin[0], bin[1], bin[2]] = [bin[0] + x, bin[1] + ys[user], bin[2] + 1];
  });
  return bins.filter((bin) => bin[2]).map(([x, y, count]) => [x / count, y / count]);
}

export class Charts {
  constructor(app) {
    this.app = app;
    this.trait = choice("Trait", TRAITS.map((name) => [name, name]), () => this.draw());
    const actions = { onenlarge: (chart) => this.enlarge(chart === this.enlarged ? null : chart), onsave: (chart) => saveChart(app, chart) };
    this.approval = new Chart(actions, "approval", "Do they like what they read?");
    this.differences = new Chart(actions, "differences", "How different are leaders?");
    this.reading = new Chart(actions, "reading", "How varied is what they read?");
    this.spam = new Chart(actions, "spam", "How much is spam?");
    this.distribution = new Chart(actions, "distribution", "People by followers");
    this.byTrait = new Chart(actions, "trait", "Followers against ", this.trait);
    this.readers = new Chart(actions, "readers", "Readers against quality");
    this.approval.element.title = "Approval: the share of recently read stories that were liked. Feed fill: the share of places in people's feeds that held a story.";
    this.differences.element.title = "Average differences: the number of topics in which a person differs from a leader of theirs.";
    this.reading.element.title = "Variety: the number of topics in which a story differs from its reader.";
    this.all = [this.approval, this.differences, this.reading, this.spam, this.distribution, this.byTrait, this.readers];
    this.main = this.approval;
    const names = this.all.map(({ name, title }) => [name, title.replace(/ $/, " a trait")]);
    this.chooser = choice("Chart", names, (name) => this.spotlight(name));
    this.pinnedNote = h("p.tm-pinned", { hidden: true });
    this.element = h("section.tm-charts", { "aria-label": "Charts", tabindex: 0 },
      this.pinnedNote, this.all.map((chart) => chart.element), h("label.tm-chooser", {}, "Chart ", this.chooser));
  }

  spotlight(name) {
    this.main = this.all.find((chart) => chart.name === name);
    this.chooser.value = name;
    for (const chart of this.all) chart.element.classList.toggle("tm-watch", chart === this.main);
    this.app.hasNewFrame = this.isMainUnseen = Boolean(this.app.data);
  }

  enlarge(chart) {
    this.enlarged = chart;
    this.app.element.classList.toggle("tm-enlarged", Boolean(chart));
    for (const each of this.all) {
      each.element.classList.toggle("tm-large", each === chart);
      each.enlarger.setAttribute("aria-pressed", each === chart);
    }
    this.draw();
  }

  pin(data) {
    this.pinned = data && frozen(data);
    this.draw();
  }

  draw(data = this.app.data) {
    if (!(this.data = data)) return;
    // The pinned run comes first, so that the present one is drawn over it.
    this.runs = [this.pinned && [this.pinned, THEME.pinned], [data, THEME.blue]].filter(Boolean);
    this.pinnedNote.hidden = !this.pinned;
    setText(this.pinnedNote, this.pinned ? howPinnedDiffers(this.pinned, data) : "");
    this.hideIdle();
    if (this.isMainUnseen) this.element.scrollTo(0, 0);
    this.isMainUnseen = false;
    this.drawOverTime();
    this.drawDistribution();
    this.drawByTrait();
    this.drawReaders();
    this.app.ownCharts.draw(data);
  }

  hideIdle() {
    const { data, runs } = this;
    const varying = TRAITS.filter((trait) => runs.some(([run]) => new Set(extent(run[trait])).size > 1));
    for (const option of this.trait.options) option.disabled = !varying.includes(option.value);
    if (varying.length && !varying.includes(this.trait.value)) this.trait.value = varying[0];
    const idle = new Map([
      [this.byTrait, !varying.length],
      [this.readers, !runs.some(([run]) => run.readers.length > 1 || run.run.values.quality !== "none")],
      [this.spam, !runs.some(([run]) => run.series.spam_fraction.some(Boolean))],
    ]);
    const lesson = data.page.lessons[data.run.lesson];
    this.all.forEach((chart, place) => {
      const isWanted = !idle.get(chart) && (!lesson || data.lesson.isChanged || lesson.charts.includes(chart.name));
      chart.element.hidden = !isWanted && chart !== this.main && chart !== this.enlarged;
      chart.element.classList.toggle("tm-asked", Boolean(lesson?.charts.includes(chart.name)));
      this.chooser.options[place].disabled = Boolean(idle.get(chart)) && chart !== this.main;
    });
  }

  named(run, name) {
    return run === this.data ? name : `${name}, pinned`;
  }

  drawOverTime() {
    const { data, runs } = this;
    const end = Math.max(data.lesson?.stops.at(-1) ?? 100, data.furthest, data.lesson?.isTrial ? 0 : (this.pinned?.step ?? 0));
    const upToEnd = (values) => (values.length > end + 1 ? values.slice(0, end + 1) : values);
    const timed = linesOf(data, this.pinned);
    const lines = (metric, name, look = {}, pinnedLook = {}) => timed.map(({ series, suffix, isOwn, colour, stretches }) => ({
      points: thinned(upToEnd(series[metric])), values: upToEnd(series[metric]), name: name + suffix, colour, line: 2, stretches,
      ...(isOwn ? look : pinnedLook),
    }));
    const marks = runs.flatMap(([run]) => run.changes.filter(([step]) => step && step <= Math.min(run.step, end)).map(([step]) => [step, run === data ? THEME.violet : THEME.pinned]));
    const shared = { x: [0, end], xName: "step", marks };
    const latest = (name, format) => (Number.isFinite(data.series[name].at(-1)) ? format(data.series[name].at(-1)) : "");
    const share = (value) => `${Math.round(100 * value)}%`;
    const fill = lines("feed_fill", "feed fill", { colour: THEME.green, line: 1.2 }, { line: 1.2, dash: [2, 3] });
    // The key's colours name the two lines of a run. Only a Try about feeds names all four in full.
    const isAboutFill = data.lesson?.usual && this.main === this.approval && data.page.lessons[data.run.lesson].tells_of_feeds;
    const unnamed = (this.pinned ? fill : fill.slice(-1)).map((line) => ({ ...line, stretches: [] }));
    const inFull = (line) => ({ ...line, stretches: line.stretches.map(([from, until, words]) => [from, until, `${line.name.split(",")[0]}, ${words}`]) });
    const approval = lines("approval_fraction", "approval");
    this.approval.draw({
      ...shared, y: [0, 1], percent: true, levels: [[levelOf(data, "approval"), "random stories"]],
      series: isAboutFill ? [...fill, ...approval].map(inFull) : [...unnamed, ...approval],
      parts: [[`approval ${latest("approval_fraction", share) || "–"}`, THEME.blue], [`feed fill ${latest("feed_fill", share) || "–"}`, THEME.green]],
    });
    this.spam.draw({
      ...shared, y: [0, 1], percent: true, series: lines("spam_fraction", "spam", { colour: THEME.orange }),
      parts: [[`spam ${latest("spam_fraction", share) || "–"} of all that is read`, THEME.orange]],
    });
    const inTopics = (chart, metric, name, level, label) => {
      const highest = Math.max(1, ...timed.map((run) => extent(run.series[metric])[1]), extent(level.map(([, value]) => value))[1]);
      chart.draw({
        ...shared, y: [0, highest * 1.05], series: lines(metric, name), levels: [[level, label]],
        value: latest(metric, (value) => `${name} ${value.toFixed(2)}`),
      });
    };
    inTopics(this.differences, "average_differences", "differences", levelOf(data, "optimum"), "lowest possible");
    inTopics(this.reading, "read_differences", "variety", levelOf(data, "differences"), "random stories");
  }

  drawDistribution() {
    const points = this.runs.flatMap(([run]) => run.distribution);
    this.distribution.draw({
      x: [0.9, Math.max(100, ...points.map(([followers]) => followers * 1.2))], logX: true, xName: "followers",
      y: [Math.min(0.001, ...points.map(([, share]) => share * 0.7)), 1], logY: true, percent: true,
      series: this.runs.map(([run, colour]) => ({ points: run.distribution, colour, line: 1, dots: 2.5, name: this.named(run, "share of people") })),
      value: `top: ${counted(extent(this.data.followerCounts)[1], "follower")}`,
    });
  }

  drawByTrait() {
    const [{ data, runs }, trait] = [this, this.trait.value];
    const [low, high] = extent(runs.flatMap(([run]) => extent(run[trait])));
    const logX = trait === "activity" && low > 0 && high > 4 * low;
    const x = logX ? [low * 0.95, Math.max(1, high)] : [0, Math.max(trait === "quality" ? 2 : 1, high)];
    const { palette, index } = this.app.stage.colours;
    const everyone = palette.map((colour) => ({ points: [], colour, dots: data.count > 600 ? 1.2 : 2.2 }));
    data[trait].forEach((value, user) => everyone[index[user]].points.push([value, data.followerCounts[user]]));
    const means = runs.map(([run, colour]) => ({
      points: meansInBins(run[trait], run.followerCounts, [low, high], logX), line: 2, dots: 2.5, name: this.named(run, "mean followers"),
      ...(run === data ? { colour: THEME.ink, label: low < high ? "mean" : null } : { colour }),
    }));
    this.byTrait.draw({
      x, logX, xName: trait, y: [0, Math.max(10, ...runs.map(([run]) => extent(run.followerCounts)[1])) * 1.05],
      series: [...everyone, ...means],
      note: low === high ? `everyone's ${trait} is ${short(low)}` : null,
    });
  }

  drawReaders() {
    const points = this.runs.flatMap(([run]) => run.readers);
    this.readers.draw({
      x: [0, Math.max(2, ...points.map(([quality]) => quality))], xName: "quality",
      y: [0, Math.max(5, ...points.map(([, readers]) => readers * 1.3))],
      series: this.runs.map(([run, colour]) => ({ points: run.readers, colour, line: 2, dots: 3, name: this.named(run, "mean readers") })),
      note: points.length && this.data.readers.length === 1 ? "all stories have the same quality" : null,
    });
  }
}
