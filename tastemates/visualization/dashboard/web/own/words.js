// @ts-check
// A run's own code in words.

/** @import { Data } from "../link/types.js" */

/**
 * The names of the user's classes that are in force.
 * @param {Data} data
 */
export function ownNames({ inForce = [] }) {
  return inForce.map(([, name]) => name);
}

/**
 * How the code and the own arguments of a pinned run differ.
 * @param {Data} pinned
 * @param {Data} present
 */
export function ownDifferences(pinned, present) {
  const [then, now] = [pinned.run.own, present.run.own];
  if (!then || !now) return then === now ? [] : [then ? "with your code" : "without your code"];
  const changed = Object.keys(now.values).filter(
    (name) => name in then.values && then.values[name] !== now.values[name],
  );
  return [
    ...(then.edition === now.edition ? [] : ["your code before the edit"]),
    ...changed.map((name) => `${name} ${then.values[name]} (now ${now.values[name]})`),
  ];
}
