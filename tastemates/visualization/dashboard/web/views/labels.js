// @ts-check
// Text on a canvas that keeps clear of other text.
import { THEME } from "../colours.js";

export class Labels {
  /** @type {number[][]} */
  #taken = [];

  /**
   * The type has the canvas's own font size, so that style sheets and page zoom reach it.
   * @param {CanvasRenderingContext2D} context
   */
  constructor(context) {
    this.context = context;
    this.size = Number.parseFloat(getComputedStyle(context.canvas).fontSize);
    this.width = context.canvas.clientWidth;
    this.height = context.canvas.clientHeight;
    Object.assign(context, { font: `${this.size}px system-ui, sans-serif`, textBaseline: "middle", lineJoin: "round" });
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {CanvasTextAlign} align
   * @param {string} colour
   */
  write(text, x, y, align, colour = THEME.soft) {
    const halo = { strokeStyle: THEME.paper, lineWidth: this.size / 3.5 };
    Object.assign(this.context, { textAlign: align, fillStyle: colour, ...halo });
    this.context.strokeText(text, x, y);
    this.context.fillText(text, x, y);
    this.#taken.push(this.#box(text, x, y, align));
  }

  /**
   * Write at the first of the spots that is free and on the canvas, if there is one.
   * @param {string} text
   * @param {[number, number, CanvasTextAlign][]} spots
   * @param {string} [colour]
   */
  place(text, spots, colour) {
    const free = spots.find((spot) => this.isFree(text, ...spot));
    if (free) this.write(text, ...free, colour);
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {CanvasTextAlign} align
   */
  isFree(text, x, y, align) {
    const [left, top, right, bottom] = this.#box(text, x, y, align);
    if (left < -2 || top < -2 || right > this.width + 2 || bottom > this.height + 2) return false;
    return this.#taken.every((other) => left >= other[2] || right <= other[0] || top >= other[3] || bottom <= other[1]);
  }

  /**
   * Name a circle.
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {number} radius
   */
  beside(text, x, y, radius) {
    const gap = radius + 0.75 * this.size;
    /** @type {[number, number, CanvasTextAlign][]} */
    const spots = [
      [x, y - gap, "center"],
      [x, y + gap, "center"],
      [x + radius + 5, y, "left"],
      [x - radius - 5, y, "right"],
    ];
    this.place(clipped(text, 24), spots, THEME.ink);
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {CanvasTextAlign} align
   */
  #box(text, x, y, align) {
    const { width } = this.context.measureText(text);
    const left = x - width * (align === "left" ? 0 : align === "right" ? 1 : 0.5);
    return [left - 2, y - this.size / 2, left + width + 2, y + this.size / 2];
  }
}

/**
 * @param {string} text
 * @param {number} most
 */
export function clipped(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}
