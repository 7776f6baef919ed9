// The five live charts, and the pinned run beside the present one.
import { Chart } from "./chart.js";
import { BLUE, ORANGE } from "./colours.js";
import { choice, counted, extent, h, short } from "./dom.js";

const PINNED = "#8a8f98";
const MARK = "#7a3fa0";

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
  constructor() {
    this.trait = choice("Trait", ["activity", "noise", "quality"].map((name) => [name, name]), () => this.draw());
    this.approval = new Chart("approval", "Do people like their news?");
    this.differences = new Chart("differences", "How unlike are their leaders?");
    this.distribution = new Chart("distribution", "Share of people by followers");
    this.byTrait = new Chart("trait", "Followers against ", this.trait);
    this.readers = new Chart("readers", "Readers against quality");
    this.approval.element.title = "Approval fraction: the share of recent ratings that approve.";
    this.differences.element.title = "Average differences: in how many topics the two ends of a link differ.";
    const charts = [this.approval, this.differences, this.distribution, this.byTrait, this.readers];
    this.element = h("section.tm-charts", {}, charts.map((chart) => chart.element));
  }

  spotlight(name) {
    for (const figure of this.element.children) figure.classList.toggle("tm-watch", figure.dataset.chart === name);
  }

  pin(isPinned) {
    this.pinned = isPinned ? { ...this.data, series: structuredClone(this.data.series) } : null;
    this.draw();
  }

  draw(data = this.data) {
    if (!(this.data = data)) return;
    // The pinned run comes first, so that the present one is drawn over it.
    this.runs = [this.pinned && [this.pinned, PINNED], [data, BLUE]].filter(Boolean);
    this.drawOverTime();
    this.drawDistribution();
    this.drawByTrait();
    this.drawReaders();
  }

  drawOverTime() {
    const { data, runs } = this;
    const lines = (name) => runs.map(([run, colour]) => (
      { points: thinned(run.series[name]), colour, line: 2, label: run === data ? null : "pinned" }));
    const shared = {
      x: [0, Math.max(100, ...runs.map(([run]) => run.step))],
      xName: "step",
      marks: runs.flatMap(([run]) => run.changes.map(([step, words]) => [step, words, run === data ? MARK : PINNED])),
    };
    const latest = (name, format) => (Number.isFinite(data.series[name].at(-1)) ? format(data.series[name].at(-1)) : "");
    const spam = runs.filter(([run]) => run.series.spam_fraction.some(Boolean)).map(([run]) => ({
      points: thinned(run.series.spam_fraction), line: 1.6,
      ...(run === data ? { colour: ORANGE, label: "spam" } : { colour: PINNED, dash: [3, 2] }),
    }));
    this.approval.draw({
      ...shared, y: [0, 1], percent: true, series: [...spam, ...lines("approval_fraction")],
      levels: data.randomApproval === null ? [] : [[data.randomApproval, "random news"]],
      value: latest("approval_fraction", (value) => `approval ${Math.round(100 * value)}%`),
    });
    const highest = Math.max(1, ...runs.map(([run]) => extent(run.series.average_differences)[1]));
    this.differences.draw({
      ...shared, y: [0, highest * 1.05], series: lines("average_differences"),
      levels: data.run.optimum === null ? [] : [[data.run.optimum, "optimum"]],
      value: latest("average_differences", (value) => `differences ${value.toFixed(2)}`),
    });
  }

  drawDistribution() {
    const points = this.runs.flatMap(([run]) => run.distribution);
    this.distribution.draw({
      x: [0.9, Math.max(100, ...points.map(([followers]) => followers * 1.2))], logX: true, xName: "followers",
      y: [Math.min(0.001, ...points.map(([, share]) => share * 0.7)), 1], logY: true, percent: true,
      series: this.runs.map(([run, colour]) => ({ points: run.distribution, colour, line: 1, dots: 2.5 })),
      value: `top: ${counted(extent(this.data.followerCounts)[1], "follower")}`,
    });
  }

  drawByTrait() {
    const [{ data, runs }, trait] = [this, this.trait.value];
    const [low, high] = extent(runs.flatMap(([run]) => extent(run[trait])));
    const logX = trait === "activity" && low > 0 && high > 4 * low;
    const x = logX ? [low * 0.95, Math.max(1, high)] : [0, Math.max(trait === "quality" ? 2 : 1, high)];
    const everyone = Array.from(data[trait], (value, user) => [value, data.followerCounts[user]]);
    const means = runs.map(([run, colour]) => ({
      points: meansInBins(run[trait], run.followerCounts, [low, high], logX), line: 2, dots: 2.5,
      ...(run === data ? { colour: ORANGE, label: low < high ? "mean" : null } : { colour }),
    }));
    this.byTrait.draw({
      x, logX, xName: trait, y: [0, Math.max(10, ...runs.map(([run]) => extent(run.followerCounts)[1])) * 1.05],
      series: [{ points: everyone, colour: `${BLUE}66`, dots: 1.4 }, ...means],
      note: low === high ? `everyone's ${trait} is ${short(low)}` : null,
    });
  }

  drawReaders() {
    const points = this.runs.flatMap(([run]) => run.readers);
    this.readers.draw({
      x: [0, Math.max(2, ...points.map(([quality]) => quality))], xName: "quality",
      y: [0, Math.max(5, ...points.map(([, readers]) => readers * 1.3))],
      series: this.runs.map(([run, colour]) => ({ points: run.readers, colour, line: 2, dots: 3 })),
      note: points.length && this.data.readers.length === 1 ? "all news have the same quality" : null,
    });
  }
}
