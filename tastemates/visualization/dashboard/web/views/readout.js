// @ts-check
// The values of a chart under the pointer.

/**
 * @typedef {object} Series
 * @property {number[][]} points
 * @property {string} [name] Series without one are left out.
 * @property {number[]} [values] A value for every step, of which `points` may hold only some.
 */

/**
 * @param {{xName: string, percent?: boolean, series: Series[], levels?: [number[][], string][]}} chart
 * @param {(x: number) => number} toScreen
 * @param {number} pointer Its distance from the canvas's left edge.
 * @returns {{x: number, lines: string[]} | null}
 */
export function readout({ xName, percent, series, levels = [] }, toScreen, pointer) {
  const named = series.filter(({ name }) => name);
  const xs = named.flatMap(({ points, values }) => (values ? [...values.keys()] : points.map(([x]) => x)));
  if (!xs.length) return null;
  const x = xs.reduce((best, each) =>
    Math.abs(toScreen(each) - pointer) < Math.abs(toScreen(best) - pointer) ? each : best,
  );
  const found = [
    ...named.map(({ name, points, values }) => ({
      name,
      y: values ? values[x] : points.find(([at]) => at === x)?.[1],
    })),
    ...levels.map(([points, name]) => ({ name, y: points.findLast(([from]) => from <= x)?.[1] })),
  ];
  const rounded = (/** @type {number} */ value) => (Number.isInteger(value) ? value : Number(value.toPrecision(3)));
  const lines = found.flatMap(({ name, y = Number.NaN }) =>
    Number.isFinite(y) ? [`${name}: ${percent ? `${rounded(100 * y)}%` : rounded(y)}`] : [],
  );
  return { x, lines: [`${xName} ${rounded(x)}`, ...lines] };
}
