// @ts-check
// Names on a chart's lines: each in its line's colour, tied to it, and clear of the other lines.

/** @import { Labels } from "./labels.js" */
/** @typedef {{placed: number[][], colour: string, names: [from: number, until: number, words: string][]}} Drawn */

const ALONG = [0.6, 0.8, 0.4, 0.95, 0.25];
const AWAY = [-0.95, 1, -1.8, 1.85, -2.7];

/**
 * @param {Labels} labels
 * @param {Drawn[]} lines All in pixels.
 * @param {number[]} plot Left, top, right and bottom.
 */
export function nameLines(labels, lines, [left, top, right, bottom]) {
  const { context, size } = labels;
  const crossings = (/** @type {number[]} */ [x0, y0, x1, y1]) =>
    lines.flatMap(({ placed }) =>
      placed.filter(([x, y], at) => {
        const before = placed[at - 1]?.[1] ?? y;
        return x >= x0 && x <= x1 && Math.max(y, before) >= y0 && Math.min(y, before) <= y1;
      }),
    ).length;

  for (const { placed, colour, names } of lines.toReversed()) {
    for (const [from, until, words] of names.toReversed()) {
      const stretch = placed.filter(([x]) => x >= from && x <= until);
      if (stretch.length < 2) continue;
      const half = context.measureText(words).width / 2;
      const spots = AWAY.flatMap((away) =>
        ALONG.map((share) => {
          const [x, y] = stretch[Math.floor(share * (stretch.length - 1))];
          // A name keeps within its own stretch if it fits there.
          const [low, high] = until - from > 2 * half ? [from, until] : [left, right];
          const [atX, atY] = [Math.min(Math.max(x, low + half + 2), high - half), y + away * size];
          const tie = [x - 1, Math.min(y + 3, atY), x + 1, Math.max(y - 3, atY)];
          return {
            x,
            y,
            atX,
            atY,
            cost: crossings([atX - half, atY - size / 2, atX + half, atY + size / 2]) + 5 * crossings(tie),
          };
        }),
      );
      const spot = spots
        .filter(
          ({ atX, atY }) => atY > top - size / 4 && atY < bottom - size / 2 && labels.isFree(words, atX, atY, "center"),
        )
        .sort((a, b) => a.cost - b.cost)[0];
      if (!spot) continue;
      Object.assign(context, { strokeStyle: colour, lineWidth: 1 });
      context.beginPath();
      context.moveTo(spot.x, spot.y);
      context.lineTo(spot.x, spot.atY - Math.sign(spot.atY - spot.y) * 0.5 * size);
      context.stroke();
      labels.write(words, spot.atX, spot.atY, "center", colour);
    }
  }
}
