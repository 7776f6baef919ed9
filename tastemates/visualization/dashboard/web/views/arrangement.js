// @ts-check
// Users glide to places that are worked out for them. It stands in for the force layout.

/** @typedef {{x: (x: number) => number, y: (y: number) => number, scale: number}} Screen */

export class Arrangement {
  /** @param {{x: Float32Array, y: Float32Array}} start Where the users are now. */
  constructor({ x, y }) {
    this.count = x.length;
    this.x = x.slice();
    this.y = y.slice();
    this.goalX = x.slice();
    this.goalY = y.slice();
    /** Each circle's radius, in the units of x and y. */
    this.radius = new Float32Array(this.count);
    /** What the camera shows: left, right, top and bottom. */
    this.bounds = [-1, 1, -1, 1];
    this.isMoving = false;
  }

  tick() {
    let furthest = 0;
    for (let place = 0; place < this.count; place++) {
      const dx = this.goalX[place] - this.x[place];
      const dy = this.goalY[place] - this.y[place];
      this.x[place] += 0.16 * dx;
      this.y[place] += 0.16 * dy;
      furthest = Math.max(furthest, Math.abs(dx) + Math.abs(dy));
    }
    this.isMoving = furthest > 0.02;
  }
}

/**
 * A number from 0 to 1 that looks random, and is always the same for the same integers.
 * @param {number} first
 * @param {number} second
 */
export function scatter(first, second) {
  let bits = Math.imul(first + 1, 0x9e3779b1) ^ Math.imul(second + 1, 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d);
  return ((bits ^ (bits >>> 13)) >>> 0) / 2 ** 32;
}
