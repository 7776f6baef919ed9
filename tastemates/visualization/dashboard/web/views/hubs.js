// @ts-check
// The largest hubs, each amid its audience, above a band of everyone who follows none of them.
import { THEME } from "../colours.js";
import { counted, whole } from "../dom.js";
import { nameAt } from "../link/frames.js";
import { Arrangement, scatter } from "./arrangement.js";
import { clipped } from "./labels.js";

/** @import { Data } from "../link/types.js" */
/** @import { Screen } from "./arrangement.js" */
/** @import { Labels } from "./labels.js" */

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const BAND_SPACING = 0.62;

export class HubsAndAudiences extends Arrangement {
  /** @type {{hub: number, audience: number[], x: number, y: number}[]} */
  #discs = [];
  #cell = 0;
  #bandTop = 0;
  #others = 0;
  hint = "Each follower is drawn next to one of their hubs.";

  /**
   * @param {Data} data
   * @param {number} aspect The canvas's width over its height.
   */
  arrange(data, aspect) {
    this.#seatHubs(Array.from(data.bySize.slice(this.count > 600 ? -12 : -6)).reverse());
    this.#seatAudiences(data);
    const hubRadius = (/** @type {number} */ hub) => 0.5 + 0.11 * Math.sqrt(data.followerCounts[hub]);
    const reach = (/** @type {number} */ hub, /** @type {number} */ seat) =>
      Math.sqrt((hubRadius(hub) + 0.4) ** 2 + (seat + 0.5) / 2.7);
    const widest = Math.max(...this.#discs.map(({ hub, audience }) => reach(hub, audience.length)));
    this.#cell = 2.15 * Math.max(widest, 0.09 * Math.sqrt(this.count), 2);
    const columns = this.count > 600 ? (aspect > 1.7 ? 6 : 4) : 3;
    const rowHeight = 1.3 * this.#cell;
    const width = columns * 1.15 * this.#cell;
    this.#bandTop = Math.ceil(this.#discs.length / columns) * rowHeight + 0.25 * this.#cell;
    const bottom = this.#fillBand(data, width);

    this.#others = this.count;
    for (const [seat, disc] of this.#discs.entries()) {
      disc.x = ((seat % columns) + 0.5) * (width / columns);
      disc.y = (Math.floor(seat / columns) + 1) * rowHeight - this.#cell / 2;
      this.#put(disc.hub, disc.x, disc.y, hubRadius(disc.hub));
      for (const [turn, place] of disc.audience.entries()) {
        const [away, angle] = [reach(disc.hub, turn), turn * GOLDEN_ANGLE];
        this.#put(place, disc.x + away * Math.cos(angle), disc.y + away * Math.sin(angle), 0.44);
      }
      this.#others -= 1 + disc.audience.length;
    }
    this.bounds = [0, width, 0, bottom];
    this.isMoving = true;
  }

  /**
   * @param {Labels} labels
   * @param {Screen} screen
   * @param {Data} data
   */
  annotate(labels, screen, data) {
    const letters = Math.max(6, Math.floor((1.15 * this.#cell * screen.scale) / (0.62 * labels.size)));
    for (const { hub, x, y } of this.#discs) {
      const [left, top] = [screen.x(x), screen.y(y - this.#cell / 2)];
      const followers = data.followerCounts[hub];
      labels.write(clipped(nameAt(data, hub), letters), left, top - 1.3 * labels.size, "center", THEME.ink);
      labels.write(
        letters > 12 ? counted(followers, "follower") : whole(followers),
        left,
        top - 0.2 * labels.size,
        "center",
      );
    }
    const text = `${whole(this.#others)} follow none of these hubs`;
    labels.write(text, screen.x(0), screen.y(this.#bandTop) - labels.size, "left", THEME.ink);
  }

  /**
   * Whoever stays a hub keeps their disc.
   * @param {number[]} hubs
   */
  #seatHubs(hubs) {
    const rising = hubs.filter((hub) => !this.#discs.some((disc) => disc.hub === hub));
    this.#discs = hubs.map((_, seat) => {
      const disc = this.#discs[seat];
      return hubs.includes(disc?.hub) ? disc : { hub: rising.shift() ?? 0, audience: [], x: 0, y: 0 };
    });
  }

  /**
   * Whoever stays in an audience keeps their seat, as far as that leaves no gaps.
   * @param {Data} data
   */
  #seatAudiences({ leaders, followers }) {
    const members = new Map(this.#discs.map(({ hub }) => [hub, /** @type {Set<number>} */ (new Set())]));
    /** @type {Map<number, number>} */
    const chosen = new Map();
    for (let link = 0; link < leaders.length; link++) {
      if (!members.has(leaders[link]) || members.has(followers[link])) continue;
      const [hub, place] = [leaders[link], followers[link]];
      const rival = chosen.get(place);
      if (rival === undefined || scatter(place, hub) > scatter(place, rival)) chosen.set(place, hub);
    }
    for (const [place, hub] of chosen) members.get(hub)?.add(place);
    for (const disc of this.#discs) {
      const unseated = members.get(disc.hub) ?? new Set();
      const seats = Array.from({ length: unseated.size }, (_, seat) => disc.audience[seat]);
      const kept = seats.map((place) => (unseated.delete(place) ? place : undefined));
      const waiting = [...unseated];
      disc.audience = kept.map((place) => place ?? waiting.pop() ?? 0);
    }
  }

  /**
   * Everyone has a spot in the band, in order of taste, which stays empty while they are with a hub.
   * @param {Data} data
   * @param {number} width
   */
  #fillBand({ taste }, width) {
    const rows = Math.ceil((this.count * BAND_SPACING) / width);
    const order = Array.from(taste.keys()).sort((a, b) => taste[a] - taste[b]);
    const across = width / Math.ceil(this.count / rows);
    for (const [turn, place] of order.entries()) {
      this.#put(place, (Math.floor(turn / rows) + 0.5) * across, this.#bandTop + (turn % rows) * BAND_SPACING, 0.25);
    }
    return this.#bandTop + rows * BAND_SPACING;
  }

  /**
   * @param {number} place
   * @param {number} x
   * @param {number} y
   * @param {number} radius
   */
  #put(place, x, y, radius) {
    this.goalX[place] = x;
    this.goalY[place] = y;
    this.radius[place] = radius;
  }
}
