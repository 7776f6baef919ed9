// One small chart on a canvas.
import { INK } from "./colours.js";
import { freshContext, h, setText } from "./dom.js";

const MARGIN = { left: 38, right: 12, top: 8, bottom: 18 };
const GREY = "#5b6675";

function ticks([low, high], isLog, most) {
  const found = [];
  if (isLog) {
    const stride = Math.ceil(Math.log10(high / low) / most);
    for (let power = Math.floor(Math.log10(high) + 1e-6); 10 ** power >= low * 0.999; power -= stride) {
      found.push(10 ** power);
    }
    return found;
  }
  const rough = (high - low) / most;
  const step = [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(rough))).find((each) => each >= rough);
  for (let k = Math.ceil(low / step); k * step <= high + step / 1000; k++) found.push(k * step);
  return found;
}

export class Chart {
  constructor(name, title, ...extras) {
    this.canvas = h("canvas", { role: "img", "aria-label": title });
    this.value = h("b");
    this.element = h("figure.tm-chart", { "data-chart": name },
      h("figcaption", {}, h("span", {}, title, ...extras), this.value), this.canvas);
  }

  // series: {points, colour, line, dots, dash, label}; levels: [value, label]; marks: [x, label, colour]
  draw({ x, y, logX, logY, percent, xName, series, levels = [], marks = [], value = "", note }) {
    setText(this.value, value);
    const { context, width, height } = freshContext(this.canvas);
    const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
    const along = ([low, high], isLog, from, to) => {
      const f = isLog ? Math.log : (each) => each;
      return (each) => from + ((f(each) - f(low)) / (f(high) - f(low))) * (to - from);
    };
    const [toX, toY] = [along(x, logX, left, right), along(y, logY, bottom, top)];
    const write = (text, atX, atY, align, colour = GREY) => {
      Object.assign(context, { textAlign: align, fillStyle: colour, strokeStyle: "#fff", lineWidth: 3 });
      context.strokeText(text, atX, atY);
      context.fillText(text, atX, atY);
    };
    const stroke = (points, colour, thickness, dash = []) => {
      Object.assign(context, { strokeStyle: colour, lineWidth: thickness });
      context.setLineDash(dash);
      context.beginPath();
      for (const [atX, atY] of points) context.lineTo(atX, atY);
      context.stroke();
      context.setLineDash([]);
    };
    Object.assign(context, { font: "11px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round" });

    const number = (each) => Number(each.toPrecision(6)).toLocaleString("en-US", { maximumFractionDigits: 6 });
    for (const tick of ticks(y, logY, Math.max(2, (bottom - top) / 22))) {
      stroke([[left, toY(tick)], [right, toY(tick)]], "#e9ecf1", 1);
      write(percent ? `${number(100 * tick)}%` : number(tick), left - 4, toY(tick), "right");
    }
    const nameStart = width - context.measureText(xName).width - 18;
    for (const tick of ticks(x, logX, 4)) {
      if (toX(tick) < nameStart) write(number(tick), toX(tick), bottom + 10, "center");
    }
    write(xName, width - 2, bottom + 10, "right", INK);

    for (const [level] of levels) stroke([[left, toY(level)], [right, toY(level)]], GREY, 1, [4, 3]);
    for (const [at, , colour] of marks) stroke([[toX(at), top], [toX(at), bottom]], colour, 1, [2, 2]);
    const labels = [];
    for (const { points, colour, line, dots, dash, label } of series) {
      const placed = points.map(([a, b]) => [toX(a), toY(b)]).filter(([a, b]) => Number.isFinite(a + b));
      if (line) stroke(placed, colour, line, dash);
      context.fillStyle = colour;
      for (const [atX, atY] of dots ? placed : []) {
        if (dots < 2) context.fillRect(atX - dots, atY - dots, 2 * dots, 2 * dots);
        else {
          context.beginPath();
          context.arc(atX, atY, dots, 0, 2 * Math.PI);
          context.fill();
        }
      }
      if (label && placed.length) labels.push([label, ...placed.at(-1), colour]);
    }
    const beside = (atY) => (atY < top + 14 ? atY + 9 : atY - 8);
    for (const [level, label] of levels) {
      const below = toY(level) + 8;
      const isTaken = labels.some(([, atX, atY]) => atX > right - 90 && Math.abs(beside(atY) - below) < 12);
      if (below > bottom - 6) write(label, left + 2, toY(level) - 8, "left");
      else write(label, isTaken ? left + 2 : right, below, isTaken ? "left" : "right");
    }
    for (const [label, atX, atY, colour] of labels) write(label, Math.max(atX, left + 40), beside(atY), "right", colour);
    marks.slice(-3).forEach(([at, label, colour], place) => {
      const side = toX(at) > (left + right) / 2 ? -1 : 1;
      write(label, toX(at) + 3 * side, (top + bottom) / 2 + 12 * (place - 0.5), side < 0 ? "right" : "left", colour);
    });
    if (note) write(note, (left + right) / 2, top + 8, "center");
  }
}
