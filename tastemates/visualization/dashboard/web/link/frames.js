// @ts-check
// Merges each frame, which holds only what has changed, into all that the page knows of the run.

/** @import { Data, Message } from "./types.js" */

export const REPORTER = "reporter ";
export const SERIES = ["approval_fraction", "feed_fill", "spam_fraction", "average_differences", "read_differences"];

/**
 * The names of a frame's series: ours, and the user's own reporters.
 * @param {Message} arrays
 */
export function seriesIn(arrays) {
  return [...SERIES, ...Object.keys(arrays).filter((name) => name.startsWith(REPORTER))];
}

/**
 * @param {Data} data
 * @param {Message} state
 * @param {Message} arrays
 */
export function mergeFrame(data, state, arrays) {
  mergeUsers(data, state, arrays);
  for (const name of seriesIn(arrays)) {
    data.series[name] ??= [];
    data.series[name].length = state.firstRow;
    for (const value of arrays[name]) data.series[name].push(value);
  }
  if (data.followed) Object.assign(data, spread(data, data.followed.author, data.cascade, data.step));
}

/**
 * All that a picture of the network needs.
 * @param {Data} data
 * @param {Message} state
 * @param {Message} arrays
 */
export function mergeUsers(data, state, arrays) {
  Object.assign(data, state, arrays);
  if (arrays.numbers) {
    data.count = data.numbers.length;
    data.placeOf = new Map(Array.from(data.numbers, (user, place) => [user, place]));
  }
  if (arrays.leaders) {
    const counts = new Int32Array(data.count);
    for (const leader of data.leaders) counts[leader]++;
    data.followerCounts = counts;
    data.bySize = Int32Array.from(counts.keys()).sort((a, b) => counts[a] - counts[b] || b - a);
  }
}

/**
 * Who had read a news by this step, and through whom. Those who have left have no place.
 * @param {Data} data
 * @param {number} author
 * @param {ArrayLike<number>} cascade
 * @param {number} step
 */
export function spread({ count, placeOf }, author, cascade, step) {
  const verdicts = new Int32Array(count);
  const sources = new Int32Array(count).fill(-1);
  for (let row = 0; row < cascade.length; row += 4) {
    const place = placeOf.get(cascade[row]);
    if (place === undefined || cascade[row + 2] > step) continue;
    verdicts[place] = cascade[row + 3] ? 2 : -2;
    sources[place] = placeOf.get(cascade[row + 1]) ?? -1;
  }
  const origin = placeOf.get(author);
  if (origin !== undefined) verdicts[origin] = 1;
  return { verdicts, sources };
}

/**
 * @param {ArrayLike<number>} cascade
 * @param {number} step
 */
export function reachAt(cascade, step) {
  const reach = { readers: 0, approvals: 0 };
  for (let row = 0; row < cascade.length; row += 4) {
    if (cascade[row + 2] > step) continue;
    reach.readers++;
    reach.approvals += cascade[row + 3];
  }
  return reach;
}

/**
 * One level over time, as [step, value] from each step that moved it.
 * @param {Data} data
 * @param {"approval" | "differences" | "optimum"} name
 */
export function levelOf({ levels, step }, name) {
  const column = { approval: 1, differences: 2, optimum: 3 }[name];
  const points = [];
  for (let row = 0; row < levels.length && levels[row] <= step; row += 4)
    points.push([levels[row], levels[row + column]]);
  return points;
}

/**
 * @param {Data} data
 * @param {number} place
 */
export function nameAt({ names, numbers }, place) {
  return names?.[place] ?? `User ${numbers[place]}`;
}

/**
 * The run as it stands, safe from later frames.
 * @param {Data} data
 */
export function frozen(data) {
  return { ...data, series: structuredClone(data.series) };
}
