// @ts-check
// A run in a few words, and how a pinned one differs from it.
import { counted } from "../dom.js";
import { ownDifferences, ownNames } from "../own/words.js";

/** @import { Data } from "../link/types.js" */

const MOST_LISTED = 4;

/** @param {Data} data */
export function runInWords(data) {
  const { run, count, lesson } = data;
  const isOwn = run.ownSettings.length && (!lesson || lesson.isChanged);
  const own = isOwn ? ` + ${counted(run.ownSettings.length, "setting")}` : "";
  return [...ownNames(data), `${run.preset}${own}`, ...run.files, counted(count, "user")].join(" · ");
}

/**
 * @param {Data} pinned
 * @param {Data} present
 */
export function howPinnedDiffers(pinned, present) {
  const shown = (/** @type {string} */ value) => value.replaceAll("_", " ") || "unset";
  const found = present.page.groups
    .flatMap(([, fields]) => fields)
    .map(({ name, label }) => [label, pinned.run.values[name], present.run.values[name]])
    .filter(([, then, now]) => then !== now)
    .map(([label, then, now]) => `${label.toLowerCase()} ${shown(then)} (now ${shown(now)})`);
  const [filesThen, filesNow] = [pinned, present].map(({ run }) => run.files.join(" and ") || "no files");
  found.unshift(...ownDifferences(pinned, present));
  if (filesThen !== filesNow) found.unshift(`${filesThen} (now ${filesNow})`);
  const [then, now] = [pinned, present].map(({ changes }) =>
    changes.map(([step, words]) => `${words} at step ${step}`),
  );
  found.push(...then.filter((change) => !now.includes(change)).map((change) => `with ${change}`));
  found.push(...now.filter((change) => !then.includes(change)).map((change) => `without “${change}”`));
  if (found.length > MOST_LISTED) found.splice(MOST_LISTED, Infinity, `and ${found.length - MOST_LISTED} more`);
  return `Pinned, in grey: ${found.join("; ") || "the same run. Change a setting to compare"}.`;
}
