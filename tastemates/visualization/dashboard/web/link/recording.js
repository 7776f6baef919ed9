// @ts-check
// A recorded run that answers the page's requests in the server's stead.
import { reachAt, seriesIn } from "./frames.js";
import { arraysOf, unpacked } from "./packets.js";

/** @import { Listener, Message } from "./types.js" */

const SWAP_SIZE = 8; // a row of lessons/swaps.py

/** @param {Uint8Array<ArrayBuffer>} gzipped */
export async function unzipped(gzipped) {
  return await new Response(new Blob([gzipped]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

export class RecordedModel {
  /** @type {{state: Message, arrays: Message}[]} */
  #frames = [];
  /** @type {Record<string, number[]>} */
  #series = {};
  /** @type {Listener} */
  #listener = () => {};
  /** @type {Message} */
  #sent = {};
  /** @type {number | null} */
  #user = null;
  /** @type {number | null} */
  #news = null;
  #at = 0;
  #clock = 0; // counts every step, also those between two frames

  /** @param {ArrayBuffer} bytes What frames/recording.py made, unzipped. */
  constructor(bytes) {
    this.recording = bytes;
    const packets = unpacked(bytes);
    const [[end, tables]] = packets.splice(-1);
    for (const [message, buffers] of packets) {
      const [last, arrays] = [this.#frames.at(-1), arraysOf(message, buffers)];
      for (const name of seriesIn(arrays)) {
        this.#series[name] ??= [];
        for (const value of arrays[name]) this.#series[name].push(value);
      }
      this.#frames.push({ state: { ...last?.state, ...message.state }, arrays: { ...last?.arrays, ...arrays } });
    }
    this.end = end;
    this.tables = arraysOf(end, tables);
    /** @type {number[]} */
    this.steps = this.#frames.map(({ state }) => state.step);
  }

  /**
   * @param {string} _event
   * @param {Listener} listener
   */
  on(_event, listener) {
    this.#listener = listener;
  }

  off() {
    this.#listener = () => {};
  }

  /** @param {Message} request */
  send(request) {
    const reply = this.answer(request);
    setTimeout(() => this.#listener(reply, []));
  }

  /** @param {Message} request */
  answer(request) {
    const isAtStop = this.#act(request);
    return { ...this.#reply(), viewer: request.viewer, isAtStop, buffers: [] };
  }

  /** @param {Message} request */
  #act({ action, steps, step, isSingle, user, news }) {
    if (action === "select") this.#user = user;
    if (action === "follow") this.#news = news;
    if (!["advance", "go", "reset"].includes(action)) return false;
    const stops = [...(this.#frames[0].state.lesson?.stops ?? []), this.steps.at(-1)];
    const stop = Math.min(...stops.filter((each) => each > this.#clock), this.steps.at(-1) ?? 0);
    if (action !== "advance") this.#clock = step ?? 0;
    else this.#clock = Math.min(stop, isSingle ? (this.steps[this.#at + 1] ?? stop) : this.#clock + steps);
    this.#at = this.steps.findLastIndex((each) => each <= this.#clock);
    return action === "advance" && this.#clock === stop;
  }

  #reply() {
    const frame = this.#frames[this.#at];
    const { run, ...state } = frame.state;
    const arrays = Object.fromEntries(Object.entries(frame.arrays).filter(([name, each]) => each !== this.#sent[name]));
    if (arrays.numbers) arrays.leaders = frame.arrays.leaders;
    for (const name of seriesIn(frame.arrays)) arrays[name] = this.#series[name].slice(0, state.step + 1);
    const news = this.#news === null ? null : this.end.news[this.#news];
    const isOut = news && news.born <= state.step;
    if (isOut) arrays.cascade = this.tables[news.news];
    Object.assign(state, {
      firstRow: 0,
      furthest: this.steps.at(-1),
      selected: this.#details(frame),
      followed: isOut ? { ...news, ...reachAt(arrays.cascade, state.step) } : null,
    });
    if (!this.#sent.numbers) state.run = run;
    this.#sent = frame.arrays;
    return { page: this.end.page, state, arrays };
  }

  /** @param {{state: Message, arrays: Message}} frame */
  #details({ state, arrays }) {
    const place = arrays.numbers.indexOf(this.#user);
    if (place < 0) return null;
    const leaders = [];
    let followers = 0;
    for (const [link, leader] of arrays.leaders.entries()) {
      if (leader === place) followers++;
      if (arrays.followers[link] !== place) continue;
      const [similarity, strength] = [arrays.thousandths[link] / 1000, arrays.strengths[link] / 1000];
      leaders.push({
        user: arrays.numbers[leader],
        similarity,
        strength,
        agreed: arrays.agreed[link],
        common: arrays.common[link],
      });
    }
    const dimensions = Number(state.run.values.dimensions);
    const likes = (/** @type {number} */ bit) => (arrays.tasteBits[2 * place + (bit >> 5)] >>> (bit & 31)) & 1;
    /** @type {string[]} */
    const topics = this.end.page.topics.slice(0, dimensions);
    const traits = ["activity", "noise", "quality", "threshold", "reputation"];
    return {
      ...Object.fromEntries(traits.map((name) => [name, arrays[name][place]])),
      user: this.#user,
      kind: this.end.page.kinds[arrays.kind[place]],
      topics: topics.filter((_, left) => likes(dimensions - 1 - left)),
      followers,
      leaderCount: leaders.length,
      leaders: leaders.sort((a, b) => b.strength - a.strength).slice(0, 25),
      ratings: state.ratings?.[this.#user ?? -1] ?? {},
      swap: this.#lastSwap(state.step),
      feed: [],
    };
  }

  /** @param {number} step */
  #lastSwap(step) {
    const { swaps } = this.tables;
    for (let row = swaps.length - SWAP_SIZE; row >= 0; row -= SWAP_SIZE) {
      if (swaps[row] <= step && swaps[row + 1] === this.#user) return [...swaps.slice(row, row + SWAP_SIZE)];
    }
    return null;
  }
}
