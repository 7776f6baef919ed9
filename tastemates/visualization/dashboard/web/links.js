// Drawing links. Tens of thousands of strokes are slow, so that many are summed pixel by pixel.
import { clamp } from "./dom.js";

const MOST_STROKED = 2500;
const MOST_FINE = 15000;

export class LinkPainter {
  constructor() {
    this.canvas = document.createElement("canvas");
  }

  // Each link takes its leader's colour.
  paint(context, view, data, colours, opacity) {
    if (data.leaders.length > MOST_STROKED) return this.accumulate(context, view, data, colours, opacity);
    const paths = colours.palette.map(() => new Path2D());
    data.leaders.forEach((leader, link) => {
      const path = paths[colours.index[leader]];
      path.moveTo(view.x[leader], view.y[leader]);
      path.lineTo(view.x[data.followers[link]], view.y[data.followers[link]]);
    });
    [context.lineWidth, context.globalAlpha] = [1, 0.3 * opacity];
    paths.forEach((path, place) => {
      context.strokeStyle = colours.palette[place];
      context.stroke(path);
    });
    context.globalAlpha = 1;
  }

  accumulate(context, { x, y, width, height }, { leaders, followers }, colours, opacity) {
    const grain = leaders.length > MOST_FINE ? 3 : 2; // screen pixels to a summed one
    const [w, h] = [Math.ceil(width / grain), Math.ceil(height / grain)];
    if (this.image?.width !== w || this.image?.height !== h) {
      [this.canvas.width, this.canvas.height] = [w, h];
      [this.image, this.sums] = [new ImageData(w, h), new Float32Array(4 * w * h)];
    }
    const sums = this.sums.fill(0);
    const inks = colours.palette.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
    let total = 0;
    for (let link = 0; link < leaders.length; link++) {
      const x0 = x[leaders[link]] / grain;
      const y0 = y[leaders[link]] / grain;
      const dx = x[followers[link]] / grain - x0;
      const dy = y[followers[link]] / grain - y0;
      const steps = Math.max(Math.abs(dx), Math.abs(dy), 1);
      const weight = 1 / (1 + (steps * grain) / 50); // long links are fainter, or they would drown the rest
      const ink = inks[colours.index[leaders[link]]];
      const red = ink[0] * weight;
      const green = ink[1] * weight;
      const blue = ink[2] * weight;
      // Only the part of the link that is on the screen.
      const first = Math.max(0, Math.min(-x0 / dx, (w - 1 - x0) / dx), Math.min(-y0 / dy, (h - 1 - y0) / dy));
      const last = Math.min(1, Math.max(-x0 / dx, (w - 1 - x0) / dx), Math.max(-y0 / dy, (h - 1 - y0) / dy));
      for (let t = first, stride = 1 / steps; t < last; t += stride) {
        const at = 4 * (((y0 + dy * t) | 0) * w + ((x0 + dx * t) | 0));
        sums[at] += red;
        sums[at + 1] += green;
        sums[at + 2] += blue;
        sums[at + 3] += weight;
        total += weight;
      }
    }
    const pixels = this.image.data;
    const usual = clamp((4 * total) / (w * h), 1.5, 60);
    for (let at = 0; at < sums.length; at += 4) {
      const weight = sums[at + 3];
      pixels[at + 3] = (150 * opacity * weight) / (weight + usual);
      if (weight === 0) continue;
      pixels[at] = sums[at] / weight;
      pixels[at + 1] = sums[at + 1] / weight;
      pixels[at + 2] = sums[at + 2] / weight;
    }
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
    context.drawImage(this.canvas, 0, 0, grain * w, grain * h);
  }
}

export function drawArrows(context, { x, y, radius }, pairs, colour, thickness) {
  const [shafts, heads] = [new Path2D(), new Path2D()];
  for (const [from, to] of pairs) {
    const length = Math.hypot(x[to] - x[from], y[to] - y[from]) || 1;
    const [ux, uy] = [(x[to] - x[from]) / length, (y[to] - y[from]) / length];
    const [tipX, tipY] = [x[to] - ux * (radius[to] + 1), y[to] - uy * (radius[to] + 1)];
    const size = 4 + 2.5 * thickness;
    shafts.moveTo(x[from], y[from]);
    shafts.lineTo(tipX - ux * size, tipY - uy * size);
    heads.moveTo(tipX, tipY);
    heads.lineTo(tipX - ux * size - uy * size * 0.42, tipY - uy * size + ux * size * 0.42);
    heads.lineTo(tipX - ux * size + uy * size * 0.42, tipY - uy * size - ux * size * 0.42);
  }
  [context.strokeStyle, context.fillStyle, context.lineWidth] = [colour, colour, thickness];
  context.stroke(shafts);
  context.fill(heads);
}
