// @ts-check
// A page's line to its server. Every message is safe to repeat, so it is sent until it is answered.
import { h, setText } from "../dom.js";

const PATIENCE_MS = 8000;
const RETRY_MS = 1000;
const READING_MS = 5000; // a refused action's reason outlasts the next look
const NO_ANSWER = "The class cannot be reached. Trying again…";

/** @param {number} milliseconds */
export function sleep(milliseconds) {
  return new Promise((wake) => setTimeout(wake, milliseconds));
}

/**
 * A value that outlives a reload. Where the browser refuses storage, the tab's history holds it.
 * @param {string} name
 * @param {string} [value] A new value to keep.
 * @returns {string | undefined}
 */
export function kept(name, value) {
  const key = `tastemates ${name} ${location.pathname.toLowerCase()}`;
  try {
    if (value) localStorage.setItem(key, value);
    return localStorage.getItem(key) ?? undefined;
  } catch {
    if (value) history.replaceState({ [key]: value }, "");
    return history.state?.[key];
  }
}

export class Line {
  /** @type {Promise<unknown>} */
  #last = Promise.resolve();
  #waiting = 0;
  #readBy = 0;
  #isHopeless = false;

  /** @param {object} credentials What every message carries. */
  constructor(credentials) {
    this.credentials = credentials;
    this.trouble = h("p.trouble", { role: "alert" });
  }

  /**
   * Answers come in the order of asking. A refusal is shown, and gives nothing.
   * @param {object} message
   * @returns {Promise<any>}
   */
  ask(message = {}) {
    this.#waiting++;
    this.#last = this.#last.then(() => this.#insist(message)).finally(() => this.#waiting--);
    return this.#last;
  }

  /**
   * Ask for the state now, and then whenever the page is in sight and the line is free.
   * @param {number} milliseconds
   * @param {(view: any) => void} show
   */
  async watch(milliseconds, show) {
    const look = async () => {
      const view = this.#waiting || this.#isHopeless ? null : await this.ask();
      if (view) show(view);
    };
    document.addEventListener("visibilitychange", () => document.hidden || look());
    await look();
    setInterval(() => document.hidden || look(), milliseconds);
  }

  /** @param {object} message */
  async #insist(message) {
    for (; ; await sleep(RETRY_MS)) {
      const { status, body } = await this.#post(message);
      if (status === 200) {
        if (performance.now() > this.#readBy) setText(this.trouble, "");
        return body;
      }
      setText(this.trouble, body.error ?? NO_ANSWER);
      this.#readBy = "action" in message && status === 409 ? performance.now() + READING_MS : 0;
      this.#isHopeless = status === 403 || status === 404; // asking again would count as guessing
      if (status < 500 && status !== 408 && status !== 429) return null;
    }
  }

  /** @param {object} message */
  async #post(message) {
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(), PATIENCE_MS);
    try {
      const response = await fetch(location.pathname, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ ...this.credentials, ...message }),
        signal: stop.signal,
      });
      return { status: response.status, body: await response.json() };
    } catch {
      return { status: 503, body: {} };
    } finally {
      clearTimeout(timer);
    }
  }
}
