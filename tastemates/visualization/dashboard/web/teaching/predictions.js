// @ts-check
// What a student predicted, saw and wrote. It stays in their browser, and outlasts a reload.

/**
 * @typedef {object} Result
 * @property {string} key A lesson's name, with "/try" for its trial.
 * @property {string} seed
 * @property {string | null} predicted
 * @property {string | null} outcome
 * @property {string} text
 */

export class Predictions {
  /** @type {Result[]} */
  results = [];
  /** @type {Record<string, string>} The student's own words, by the question that asked for them. */
  written = {};
  /** @type {Record<string, number>} */
  #chosen = {};
  #storage;
  #name;

  /**
   * Homework is done over days. A live page may be a classroom's, and the next class starts afresh.
   * @param {{lessons: string[], seeds: string[]} | undefined} course What a saved page holds.
   */
  constructor(course) {
    this.#storage = course ? /** @type {const} */ ("localStorage") : /** @type {const} */ ("sessionStorage");
    this.#name = `tastemates: predictions 1 ${JSON.stringify(course ?? "")}`; // all files may share one storage
    this.#load();
    // Homework may be open twice, and the older tab must not overwrite the newer one's answers.
    if (course) addEventListener("storage", () => this.#load());
  }

  /**
   * @param {string} key
   * @param {string} seed
   * @returns {number | undefined}
   */
  choice(key, seed) {
    return this.#chosen[`${key} ${seed}`];
  }

  /**
   * @param {string} key
   * @param {string} seed
   * @param {number} place
   */
  choose(key, seed, place) {
    this.#chosen[`${key} ${seed}`] = place;
    this.#save();
  }

  /**
   * A second attempt is added to the first, and never replaces it.
   * @param {Result} result
   */
  keep(result) {
    if (this.results.some((other) => JSON.stringify(other) === JSON.stringify(result))) return;
    this.results.push(result);
    this.#save();
  }

  /**
   * @param {string} question
   * @param {string} text
   */
  write(question, text) {
    this.written[question] = text;
    this.#save();
  }

  clear() {
    [this.results, this.written, this.#chosen] = [[], {}, {}];
    this.#save();
  }

  #load() {
    try {
      const { results, written, chosen } = JSON.parse(window[this.#storage].getItem(this.#name) ?? "");
      if (Array.isArray(results) && written && chosen)
        [this.results, this.written, this.#chosen] = [results, written, chosen];
    } catch {
      // Nothing is stored yet, or the browser forbids storage.
    }
  }

  #save() {
    try {
      const all = { results: this.results, written: this.written, chosen: this.#chosen };
      window[this.#storage].setItem(this.#name, JSON.stringify(all));
      this.isUnsaved = false;
    } catch {
      this.isUnsaved = true;
    }
  }
}
