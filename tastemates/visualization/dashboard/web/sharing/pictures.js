// @ts-check
// The network and charts as pictures that can stand alone: with a title, a key, and what run it is.
import { THEME } from "../colours.js";
import { saveFile } from "../dom.js";
import { runInWords } from "../teaching/comparison.js";

/** @import { App, Data } from "../link/types.js" */
/** @import { Chart } from "../chart.js" */

const SHARPNESS = 2;
const MARGIN = 16;

export class Poster {
  /**
   * @param {number} width
   * @param {number} height
   * @param {number} sharpness
   */
  constructor(width, height, sharpness) {
    this.width = width;
    this.height = height;
    this.canvas = Object.assign(document.createElement("canvas"), {
      width: width * sharpness,
      height: height * sharpness,
    });
    this.context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    this.context.scale(sharpness, sharpness);
    this.context.textBaseline = "middle";
  }

  /**
   * Clear it, and write the title above and the run below.
   * @param {string} title
   * @param {Data} data
   */
  begin(title, data) {
    this.context.fillStyle = THEME.paper;
    this.context.fillRect(0, 0, this.width, this.height);
    this.write(title, MARGIN, 26, "600 20px", THEME.ink);
    const run = `Step ${data.step} · ${runInWords(data)} · seed ${data.run.seed} · Tastemates`;
    this.write(run, MARGIN, this.height - 18, "15px", THEME.soft);
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {string} font
   * @param {string} colour
   * @returns {number} Where the text ends.
   */
  write(text, x, y, font, colour) {
    Object.assign(this.context, { font: `${font} system-ui, sans-serif`, fillStyle: colour });
    this.context.fillText(text, x, y, this.width - MARGIN - x);
    return x + this.context.measureText(text).width;
  }

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {number} x
   * @param {number} y
   */
  paste(canvas, x, y) {
    this.context.drawImage(canvas, x, y, canvas.clientWidth, canvas.clientHeight);
  }

  /**
   * @param {[string, string, string][]} entries Colour, sign and words.
   * @param {number} top
   * @param {number} left
   */
  key(entries, top, left = MARGIN) {
    let [x, y] = [left, top];
    for (const [colour, sign, words] of entries) {
      this.context.font = "15px system-ui, sans-serif";
      if (x + this.context.measureText(`${sign} ${words}`).width > this.width - MARGIN) [x, y] = [MARGIN, y + 21];
      x = this.write(sign && `${sign} `, x, y, "15px", colour);
      x = this.write(words, x, y, "15px", THEME.ink) + (words ? 16 : -4);
    }
  }

  /** @param {string} name */
  save(name) {
    this.canvas.toBlob((blob) => saveFile(name, blob));
  }
}

/** @param {Data} data */
export function titleOf({ page, run }) {
  return page.lessons[run.lesson ?? ""]?.title ?? "Who follows whom";
}

/** @param {App} app */
export function saveNetwork({ stage, data }) {
  const { element } = stage.network;
  const poster = new Poster(Math.max(element.clientWidth, 640), element.clientHeight + 160, SHARPNESS);
  poster.begin(titleOf(data), data);
  sharply(element, poster, () => stage.network.drawNow());
  poster.key(stage.key, element.clientHeight + 64);
  poster.save(`network-step-${data.step}.png`);
}

/**
 * A chart is saved at one size, however small it is on the page.
 * @param {App} app
 * @param {Chart} chart
 */
export function saveChart({ charts, data }, chart) {
  const poster = new Poster(960, 610, SHARPNESS);
  chart.canvas.style.cssText = "width: 928px; height: 480px; font-size: 18px";
  poster.begin(chart.caption, data);
  sharply(chart.canvas, poster, () => charts.draw());
  poster.key(chart.key, 546);
  poster.write(charts.pinnedNote.textContent, MARGIN, 568, "15px", THEME.ink);
  chart.canvas.style.cssText = "";
  charts.draw();
  poster.save(`${chart.name}-step-${data.step}.png`);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Poster} poster
 * @param {() => void} draw
 */
function sharply(canvas, poster, draw) {
  canvas.dataset.sharpness = String(SHARPNESS);
  draw();
  poster.paste(canvas, (poster.width - canvas.clientWidth) / 2, 52);
  delete canvas.dataset.sharpness;
  draw();
}
