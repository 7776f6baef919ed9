// @ts-check
// The teacher's dialogs: a question, the list of people, and the reveal.
import { counted, h } from "../dom.js";

/** @import { Person, Result } from "./types.js" */

/**
 * @param {string} title
 * @param {Node[]} parts
 * @param {string} closing The label of the button that only closes it.
 * @param {[string, () => void][]} actions
 */
function open(title, parts, closing, actions = []) {
  const buttons = actions.map(([label, act]) => {
    const onclick = () => {
      dialog.close();
      act();
    };
    return h("button.main", { onclick }, label);
  });
  const footer = h("footer", {}, h("button", { onclick: () => dialog.close(), autofocus: "" }, closing), buttons);
  const dialog = h(
    "dialog",
    { "aria-label": title, onclose: () => dialog.remove() },
    h("h2", {}, title),
    parts,
    footer,
  );
  document.body.append(dialog);
  dialog.showModal();
}

/**
 * @param {string} question
 * @param {string} consequence
 * @param {string} label
 * @param {() => void} act
 */
export function confirmFirst(question, consequence, label, act) {
  open(question, [h("p", {}, consequence)], "Cancel", [[label, act]]);
}

/**
 * @param {Person[]} people
 * @param {(name: string) => Promise<unknown>} remove
 */
export function showPeople(people, remove) {
  const sorted = [...people].sort(
    (a, b) => Number(a.isSimulated) - Number(b.isSimulated) || a.name.localeCompare(b.name, "en", { numeric: true }),
  );
  const rows = sorted.map(({ name, cards }) => {
    const consequence = "They leave the network and the result for good. Their taps so far stay in the log.";
    const act = () => remove(name).then(() => row.remove());
    const onclick = () => confirmFirst(`Remove ${name}?`, consequence, "Remove", act);
    const button = h("button", { onclick, "aria-label": `Remove ${name}` }, "Remove");
    const row = h("li", {}, h("b", {}, name), h("span.soft", {}, counted(cards, "card")), button);
    return row;
  });
  open("People", [rows.length ? h("ul.people", {}, rows) : h("p", {}, "Nobody is here yet.")], "Close");
}

/**
 * @param {Result} result
 * @param {boolean} hasSimulated
 */
export function showReveal(result, hasSimulated) {
  const parts = [
    ...(result.gain === null ? [] : [chartOf(result, result.gain)]),
    h("p", {}, result.explanation, hasSimulated ? " Simulated classmates are not counted." : ""),
  ];
  open(result.headline, parts, "Show the network");
}

/**
 * @param {Result} result
 * @param {number} gain
 */
function chartOf({ leaders_share, random_share, low, high }, gain) {
  /** @type {(label: string, share: number, colour: string) => Node[]} */
  const bar = (label, share, colour) => {
    const fill = h("i", { style: `width: ${85 * share}%; background: var(${colour})` });
    return [h("b", {}, label), h("div.share", {}, fill, `${Math.round(100 * share)}%`)];
  };
  const reach = Math.ceil(10 * Math.max(0.2, -low, high)) / 10;
  /** @param {number} value */
  const at = (value) => 50 + (50 * value) / reach;
  const points = Math.round(100 * reach);
  const scale = [`−${points} points`, "no gain", `+${points} points`].map((mark) => h("span", {}, mark));
  const interval = [
    h("i.zero"),
    h("i.range", { style: `left: ${at(low)}%; width: ${at(high) - at(low)}%` }),
    h("i.mean", { style: `left: ${at(gain)}%` }),
    h("p", {}, scale),
  ];
  return h(
    "div.chart",
    {},
    bar("Liked from leaders", leaders_share, "--blue"),
    bar("Liked at random", random_share, "--edge"),
    h("b", {}, "Gain, with its interval"),
    h("div.interval", {}, interval),
  );
}
