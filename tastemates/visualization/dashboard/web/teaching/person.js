// @ts-check
// The central rule for one person: how often each leader agreed with them, and their last swap.
import { counted, h, setText } from "../dom.js";
import { nameAt } from "../link/frames.js";

/** @import { App, Data } from "../link/types.js" */
/** @import { Person } from "./types.js" */
/** @typedef {{user: number, agreed: number, common: number}} Leader */

/**
 * @param {Person} person
 * @returns {{step: number, dropped: Leader, taken: Leader} | null}
 */
export function lastSwap({ swap }) {
  if (!swap) return null;
  const leader = (/** @type {number} */ at) => ({ user: swap[at], agreed: swap[at + 1], common: swap[at + 2] });
  return { step: swap[0], dropped: leader(2), taken: leader(5) };
}

export class Comparison {
  #drawn = "";

  /** @param {App} app */
  constructor(app) {
    this.app = app;
    this.element = h("div.tm-comparison");
  }

  /**
   * @param {Data} data
   * @param {Person} person
   */
  update(data, person) {
    const { leaders, leaderCount, ratings } = person;
    const swap = lastSwap(person);
    // A row that came and went while the run plays would move what is below it.
    const isJustMade = swap?.step === data.step && !this.app.isPlaying;
    const look = (/** @type {number} */ user) => {
      const place = data.placeOf.get(user);
      if (place === undefined) return { name: "someone who has left", colour: "transparent" };
      return { name: nameAt(data, place), colour: this.app.stage.network.colourOf(place) };
    };
    const [worst, next] = leaders.map(({ strength }) => strength).reverse();
    const hasWorst = worst < next && leaders.length === leaderCount && !isJustMade;
    const tag = (/** @type {Leader} */ leader) => {
      if (hasWorst && leader === leaders.at(-1)) return "worst";
      return isJustMade && leader.user === swap?.taken.user ? "new" : "";
    };
    const row = (/** @type {Leader} */ leader, /** @type {string} */ word) => ({
      ...look(leader.user),
      word,
      count: agreement(leader),
      verdicts: ratings[leader.user] ?? [],
    });
    const own = ratings[person.user] ?? [];
    const rows = [
      ...(own.length ? [{ ...look(person.user), word: "", count: "own ratings", verdicts: own }] : []),
      ...leaders.map((leader) => row(leader, tag(leader))),
      ...(swap && isJustMade ? [row(swap.dropped, "dropped")] : []),
    ];
    const named = (/** @type {Leader} */ leader) => `${look(leader.user).name} (${agreement(leader)})`;
    const last = swap
      ? `At step ${swap.step}, they dropped ${named(swap.dropped)} and began to follow ${named(swap.taken)}.`
      : "There is no swap to show yet.";

    const description = JSON.stringify([rows, last]);
    if (description === this.#drawn) return;
    this.#drawn = description;
    const mark = (/** @type {boolean | null} */ verdict, /** @type {number} */ story, /** @type {boolean} */ isOwn) =>
      h(
        "i",
        { "data-agrees": verdict === null || isOwn ? null : String(verdict === own[story]) },
        verdict === null ? "" : verdict ? "●" : "✕",
      );
    const key = own.length
      ? h("p.tm-soft", {}, "Each column is a recent story: ● liked, ✕ disliked. Green means that the leader agreed.")
      : null;
    this.element.replaceChildren(
      ...rows.map(({ name, colour, word, count, verdicts }, place) =>
        h(
          "div.tm-row",
          { "data-word": word || null },
          h("span", {}, h("i.tm-dot", { style: `background: ${colour}` }), name, word ? h("mark", {}, word) : null),
          h("small", {}, count),
          h(
            "div",
            { "aria-hidden": true },
            verdicts.map((verdict, story) => mark(verdict, story, place === 0)),
          ),
        ),
      ),
      ...(key ? [key] : []),
      h("p", { "data-swap": true }, last),
    );
  }
}

/** The selected person beside the network: while presenting, and when a lesson points at them. */
export class PersonCard {
  /** @param {App} app */
  constructor(app) {
    this.app = app;
    this.name = h("h3");
    this.about = h("p");
    this.comparison = new Comparison(app);
    this.element = h(
      "div.tm-card.tm-person",
      { hidden: true, tabindex: 0 },
      this.name,
      this.about,
      this.comparison.element,
    );
  }

  /** @param {Data} data */
  update(data) {
    const { app } = this;
    const person = data.selected;
    const isPointedAt = person?.user === data.lesson?.person || data.run.lesson === "swap";
    const isShown = person && data.run.lesson !== "introduction" && (app.isPresenting || isPointedAt);
    this.element.hidden = !isShown;
    app.element.classList.toggle("tm-carded", Boolean(isShown));
    if (!isShown) return;
    const place = data.placeOf.get(person.user) ?? 0;
    const traits = [
      rank(data.activity, place, "Visits more often", "Visits less often"),
      rank(data.noise, place, "Rates more carelessly", "Rates more carefully"),
    ].filter(Boolean);
    setText(this.name, nameAt(data, place) + (person.kind === "honest" ? "" : ` (${person.kind})`));
    const likes = `Likes ${person.topics.join(", ") || "nothing"}. Has ${counted(person.followers, "follower")}.`;
    setText(this.about, [likes, ...traits].join("\n"));
    // The lesson on hubs asks what kind of person this is, not whom they follow.
    this.comparison.element.hidden = data.run.lesson === "hubs";
    this.comparison.update(data, person);
  }
}

/** @param {Leader} leader */
function agreement({ agreed, common }) {
  return common ? `agreed on ${agreed} of ${common}` : "no story in common";
}

/**
 * Where a person stands in a trait, or nothing if all are alike in it.
 * @param {Float32Array} values
 * @param {number} place
 * @param {string} more
 * @param {string} less
 */
function rank(values, place, more, less) {
  const below = values.filter((value) => value < values[place]).length;
  const above = values.filter((value) => value > values[place]).length;
  const percent = Math.floor((100 * Math.max(below, above)) / values.length);
  return below + above ? `${below > above ? more : less} than ${percent}% of people.` : "";
}
