// One small chart on a canvas.
import { THEME } from "./colours.js";
import { freshContext, h, setText } from "./dom.js";
import { Labels } from "./views/labels.js";
import { nameLines } from "./views/line_labels.js";
import { readout } from "./views/readout.js";

const TICKS = new Intl.NumberFormat("en-US", { maximumFractionDigits: 6 });
const number = (each) => TICKS.format(Number(each.toPrecision(6)));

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
  constructor({ onenlarge, onsave }, name, title, extra = null) {
    const hover = (at) => {
      this.pointer = at;
      if (this.drawn) this.draw(this.drawn);
    };
    this.canvas = h("canvas", {
      role: "img", "aria-label": title, onpointerleave: () => hover(null),
      onpointermove: ({ offsetX }) => hover(offsetX), onpointerdown: ({ offsetX }) => hover(offsetX),
    });
    this.name = name;
    [this.title, this.extra, this.value, this.tip] = [title, extra, h("b"), h("div.tm-tip", { hidden: true })];
    [this.parts, this.partsShown] = [h("div.tm-values"), "[]"];
    this.enlarger = h("button", { "aria-label": `Enlarge: ${title.trim()}`, title: "Enlarge", "aria-pressed": "false", onclick: () => onenlarge(this) }, "⤢");
    const save = h("button.tm-png", { onclick: () => onsave(this) }, "Save PNG");
    this.element = h("figure.tm-chart", { "data-chart": name },
      h("figcaption", {}, h("span", {}, title, extra), this.value, save, this.enlarger), this.parts, h("div.tm-plot", {}, this.canvas, this.tip));
  }

  get caption() {
    return [this.title + (this.extra?.value ?? ""), this.value.textContent].filter(Boolean).join(" · ");
  }

  get key() {
    return (this.drawn?.parts ?? []).map(([words, colour]) => [colour, "━", words]);
  }

  // series: {points, colour, line, dots, dash, label, name, values, stretches}; levels: [points, label]; marks: [x, colour];
  // parts: [words, colour] for each of several lines, in place of one value
  draw(chart) {
    const { x, y, logX, logY, percent, xName, series, levels = [], marks = [], value = "", parts = [], note } = (this.drawn = chart);
    setText(this.value, value);
    if (JSON.stringify(parts) !== this.partsShown) this.parts.replaceChildren(...parts.map(([words, colour]) => h("span", { style: `color: ${colour}` }, words)));
    this.partsShown = JSON.stringify(parts);
    if (!this.canvas.clientHeight) return;
    const { context, width, height } = freshContext(this.canvas);
    const text = new Labels(context);
    const [em, weight] = [text.size, Math.max(1, text.size / 13)];
    const [left, right, top, bottom] = [(logY ? 3.8 : 3.3) * em, width - em, 0.7 * em, height - 1.65 * em];
    const along = ([low, high], isLog, from, to) => {
      const f = isLog ? Math.log : (each) => each;
      return (each) => from + ((f(each) - f(low)) / (f(high) - f(low))) * (to - from);
    };
    const [toX, toY] = [along(x, logX, left, right), along(y, logY, bottom, top)];
    const stroke = (points, colour, thickness, dash = []) => {
      Object.assign(context, { strokeStyle: colour, lineWidth: thickness * weight });
      context.setLineDash(dash);
      context.beginPath();
      for (const [atX, atY] of points) context.lineTo(atX, atY);
      context.stroke();
      context.setLineDash([]);
    };

    for (const tick of ticks(y, logY, Math.min(6, Math.max(2, (bottom - top) / (1.7 * em))))) {
      stroke([[left, toY(tick)], [right, toY(tick)]], THEME.grid, 1);
      text.write(percent ? `${number(100 * tick)}%` : number(tick), left - 4, toY(tick), "right");
    }
    text.write(xName, width - 2, bottom + 1.05 * em, "right", THEME.ink);
    for (const tick of ticks(x, logX, width > 40 * em ? 7 : 4)) text.place(number(tick), [[toX(tick), bottom + 1.05 * em, "center"]]);

    for (const [points] of levels) {
      points.forEach(([from, level], place) => {
        const [until, next] = points[place + 1] ?? [x[1], level];
        stroke([[toX(from), toY(level)], [toX(until), toY(level)], [toX(until), toY(next)]], THEME.soft, 1, [4, 3]);
      });
    }
    for (const [at, colour] of marks) stroke([[toX(at), top], [toX(at), bottom]], colour, 1, [2, 2]);
    const [labels, lines] = [[], []];
    for (const { points, colour, line, dots, dash, label, stretches = [] } of series) {
      const placed = points.map(([a, b]) => [toX(a), toY(b)]).filter(([a, b]) => Number.isFinite(a + b));
      if (line) stroke(placed, colour, line, dash);
      if (line) lines.push({ placed, colour, names: stretches.map(([from, until, words]) => [toX(from), toX(until), words]) });
      context.fillStyle = colour;
      const size = dots * weight;
      for (const [atX, atY] of dots ? placed : []) {
        if (size < 2) context.fillRect(atX - size, atY - size, 2 * size, 2 * size);
        else {
          context.beginPath();
          context.arc(atX, atY, size, 0, 2 * Math.PI);
          context.fill();
        }
      }
      if (label && placed.length) labels.push([label, ...placed.at(-1), colour]);
    }
    const around = (atX, atY, align, lines) => lines.map((line) => [atX, atY + line * em, align]).filter(([, at]) => at < bottom - 0.4 * em);
    for (const [label, atX, atY, colour] of labels) {
      const spots = [...around(atX + 4, atY, "left", [0, -1, 1]), ...around(atX, atY, "right", [-0.75, 0.85, -1.8, 1.9])];
      text.place(label, spots, colour);
    }
    for (const [points, label] of levels.filter(([points]) => Number.isFinite(points.at(-1)?.[1]))) {
      const [first, last] = [toY(points[0][1]), toY(points.at(-1)[1])];
      text.place(label, [...around(right, last, "right", [0.7]), ...around(left + 4, first, "left", [-0.7]), ...around(right, last, "right", [-0.7])]);
    }
    nameLines(text, lines, [left, top, right, bottom]);
    if (note) text.write(note, (left + right) / 2, top + em, "center");

    const found = typeof this.pointer === "number" ? readout(chart, toX, this.pointer) : null;
    this.tip.hidden = !found;
    if (!found) return;
    stroke([[toX(found.x), top], [toX(found.x), bottom]], THEME.ink, 1);
    setText(this.tip, found.lines.join("\n"));
    const isRight = toX(found.x) > width / 2;
    this.tip.style.cssText = isRight ? `right: ${width - toX(found.x) + 8}px` : `right: auto; left: ${toX(found.x) + 8}px`;
  }
}
