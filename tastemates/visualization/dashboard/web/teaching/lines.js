// @ts-check
// The runs that a chart over time shows, and what each stretch of their lines is called.
import { THEME } from "../colours.js";

/** @import { Data } from "../link/types.js" */
/** @typedef {[from: number, until: number, words: string]} Stretch */
/** @typedef {{series: Record<string, number[]>, suffix: string, isOwn: boolean, colour: string, stretches: Stretch[]}} Line */

const MOST_NAMED = 3;

/**
 * The present run comes last, so that it is drawn over the others.
 * @param {Data} data
 * @param {Data | null | undefined} pinned
 * @returns {Line[]}
 */
export function linesOf(data, pinned) {
  const own = { series: data.series, suffix: "", isOwn: true, colour: THEME.blue, stretches: stretchesOf(data) };
  const grey = { isOwn: false, colour: THEME.pinned };
  /** @type {Line[]} */
  const others = [];
  if (pinned) {
    // Up to the latest change the two lines may be one. A note above the charts says how they differ.
    const parting = Math.max(
      0,
      ...[...pinned.changes, ...data.changes].map(([at]) => at).filter((at) => at < pinned.step),
    );
    others.push({ ...grey, series: pinned.series, suffix: ", pinned", stretches: [[parting, pinned.step, "pinned"]] });
  }
  const trial = data.page.lessons[data.run.lesson ?? ""]?.trial;
  if (data.lesson?.usual && trial?.lines) {
    const named = Object.entries(data.lesson.usual).map(([name, values]) => [
      name,
      values.map((value) => value ?? Number.NaN),
    ]);
    const words = data.lesson.isChanged ? "without the change" : trial.lines[1];
    others.push({
      ...grey,
      series: Object.fromEntries(named),
      suffix: `, ${words}`,
      stretches: [[trial.step, data.lesson.stops[0], words]],
    });
  }
  return [...others, own];
}

/**
 * A lesson has its own words. Any other line is called by the changes that began each stretch.
 * @param {Data} data
 * @returns {Stretch[]}
 */
function stretchesOf({ page, run, lesson: progress, changes, step }) {
  const lesson = page.lessons[run.lesson ?? ""];
  if (progress?.isTrial && lesson.trial?.lines) return [[lesson.trial.step, step, lesson.trial.lines[0]]];
  /** @type {Map<number, string>} */
  const starts = new Map();
  for (const [at, words] of changes) starts.set(at, starts.has(at) ? `${starts.get(at)}, ${words}` : words);
  if (progress && !progress.isChanged)
    for (const [at, words] of Object.entries(lesson.lines)) starts.set(Number(at), words);
  const begun = [...starts].filter(([at]) => at < step).sort(([a], [b]) => a - b);
  return begun
    .map(([at, words], place) => /** @type {Stretch} */ ([at, begun[place + 1]?.[0] ?? step, words]))
    .slice(-MOST_NAMED);
}
