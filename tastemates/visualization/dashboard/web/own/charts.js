// @ts-check
// A chart for each of the user's own reporters that gives numbers.
import { Chart } from "../chart.js";
import { THEME } from "../colours.js";
import { extent, h } from "../dom.js";
import { REPORTER } from "../link/frames.js";
import { saveChart } from "../sharing/pictures.js";
import { linesOf } from "../teaching/lines.js";

/** @import { App, Data } from "../link/types.js" */

const MOST_POINTS = 400;
const FIGURE = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4 });

export class OwnCharts {
  /** @type {Map<string, {chart: Chart, option: HTMLElement}>} */
  #shown = new Map();

  /** @param {App} app */
  constructor(app) {
    this.app = app;
  }

  /**
   * Add and remove charts. Call it before the others are drawn, since they share the room.
   * @param {Data} data
   */
  arrange({ series }) {
    const names = Object.keys(series).filter((name) => name.startsWith(REPORTER) && series[name].some(Number.isFinite));
    for (const name of this.#shown.keys()) if (!(name in series)) this.#remove(name);
    for (const name of names) if (!this.#shown.has(name)) this.#add(name);
  }

  /** @param {Data} data */
  draw(data) {
    const { pinned } = this.app.charts;
    const end = Math.max(100, data.furthest, pinned?.step ?? 0);
    for (const [name, { chart }] of this.#shown) {
      const title = name.slice(REPORTER.length);
      const lines = linesOf(data, pinned).map(({ series, suffix, colour, stretches }) => ({
        values: series[name] ?? [],
        name: title + suffix,
        colour,
        stretches,
      }));
      const [low, high] = extent([0, ...lines.flatMap(({ values }) => extent(values).filter(Number.isFinite))]);
      const latest = data.series[name].at(-1) ?? Number.NaN;
      chart.draw({
        x: [0, end],
        y: [1.05 * low, high > low ? 1.05 * high : 1],
        xName: "step",
        series: lines.map((line) => ({ ...line, points: thinned(line.values), line: 2 })),
        marks: data.changes.filter(([step]) => step <= data.step).map(([step]) => [step, THEME.violet]),
        value: Number.isFinite(latest) ? FIGURE.format(latest) : "",
      });
    }
  }

  /** @param {string} name */
  #add(name) {
    const { app } = this;
    const { charts } = app;
    const actions = {
      onenlarge: (/** @type {Chart} */ chart) => charts.enlarge(chart === charts.enlarged ? null : chart),
      onsave: (/** @type {Chart} */ chart) => saveChart(app, chart),
    };
    const chart = new Chart(actions, name, name.slice(REPORTER.length));
    const option = h("option", { value: name }, name.slice(REPORTER.length));
    charts.all[0].element.before(chart.element);
    charts.all.push(chart);
    charts.chooser.append(option);
    this.#shown.set(name, { chart, option });
  }

  /** @param {string} name */
  #remove(name) {
    const { charts } = this.app;
    const { chart, option } = /** @type {{chart: Chart, option: HTMLElement}} */ (this.#shown.get(name));
    this.#shown.delete(name);
    charts.all.splice(charts.all.indexOf(chart), 1);
    chart.element.remove();
    option.remove();
    if (charts.main === chart) charts.spotlight("approval");
    if (charts.enlarged === chart) charts.enlarge(null);
  }
}

/**
 * Points for a line, without the steps that have no number.
 * @param {number[]} values
 */
function thinned(values) {
  const steps = [...values.keys()].filter((step) => Number.isFinite(values[step]));
  const stride = Math.ceil(steps.length / MOST_POINTS);
  return steps.filter((_, place) => (steps.length - 1 - place) % stride === 0).map((step) => [step, values[step]]);
}
