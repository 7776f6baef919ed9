// @ts-check
// A target: tastes go round it, and whoever follows closer taste mates stands nearer the middle.
import { THEME } from "../colours.js";
import { levelOf } from "../link/frames.js";
import { Arrangement, scatter } from "./arrangement.js";

/** @import { Data } from "../link/types.js" */
/** @import { Screen } from "./arrangement.js" */
/** @import { Labels } from "./labels.js" */

const RIM = 50;
const MIDDLE = 7; // the radius of no differences, so that a perfect network is still seen
const GAP = 0.04; // of the circle, left free for the scale

export class Target extends Arrangement {
  #most = 1;
  hint = "Rings count the topics in which a person differs from their leaders.";

  /** @param {Data} data */
  arrange(data) {
    const { distance, taste, numbers, followerCounts, leaders } = data;
    const levels = levelOf(data, "differences").map(([, level]) => level);
    for (const each of [...distance, ...levels]) if (each > this.#most) this.#most = Math.ceil(each);
    const groups = 1 + taste.reduce((most, group) => Math.max(most, group), 0);
    const usual = Math.max(1, leaders.length / this.count);
    const unit = Math.min(1, 15 / Math.sqrt(this.count));
    for (let place = 0; place < this.count; place++) {
      const turn = GAP / 2 + ((1 - GAP) * (taste[place] + scatter(numbers[place], 0))) / groups;
      const level = Number.isNaN(distance[place]) ? RIM + 3 : this.#ring(distance[place]);
      const away = level + 1.2 * (scatter(numbers[place], 1) - 0.5);
      this.goalX[place] = away * Math.sin(2 * Math.PI * turn);
      this.goalY[place] = -away * Math.cos(2 * Math.PI * turn);
      this.radius[place] = unit * Math.sqrt(0.6 + (0.7 * followerCounts[place]) / usual);
    }
    this.bounds = [-RIM, RIM, -RIM, RIM];
    this.isMoving = true;
  }

  /**
   * @param {Labels} labels
   * @param {Screen} screen
   * @param {Data} data
   */
  annotate(labels, screen, data) {
    const { context } = labels;
    const [x, y] = [screen.x(0), screen.y(0)];
    const circle = (/** @type {number} */ differences, /** @type {string} */ colour, /** @type {number[]} */ dash) => {
      const radius = this.#ring(differences) * screen.scale;
      Object.assign(context, { strokeStyle: colour, lineWidth: 1 }).setLineDash(dash);
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.stroke();
      context.setLineDash([]);
      return radius;
    };
    const stride = Math.ceil(this.#most / 6);
    for (let ring = 0; ring <= this.#most; ring += stride) {
      labels.place(String(ring), [[x, y - circle(ring, `${THEME.soft}44`, []), "center"]], THEME.ink);
    }
    for (const [name, text] of /** @type {const} */ ([
      ["optimum", "lowest possible"],
      ["differences", "random leaders"],
    ])) {
      const level = levelOf(data, name).at(-1)?.[1] ?? Number.NaN;
      if (level >= 0)
        labels.write(text, x, y + circle(level, THEME.ink, [5, 4]) - 0.8 * labels.size, "center", THEME.ink);
    }
  }

  /** @param {number} differences */
  #ring(differences) {
    return MIDDLE + ((RIM - MIDDLE) * differences) / this.#most;
  }
}
