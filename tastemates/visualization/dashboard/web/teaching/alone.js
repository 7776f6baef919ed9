// @ts-check
// The way from the lessons to the game in which the student is one of the people.
import { h } from "../dom.js";

/** @import { App } from "../link/types.js" */

/** @param {App} app */
export function playAlone({ ownsPage, recording }) {
  const game = "rate headlines among simulated classmates, and see who becomes your leader";
  if (ownsPage && !recording) {
    return h("p.tm-alone", {}, h("a", { href: "play/", target: "_blank" }, "Play it yourself"), `: ${game}.`);
  }
  const command = h("code", {}, "tastemates class --simulated 20 --out my-class");
  return h("p.tm-alone.tm-soft", {}, `Where Tastemates is installed, you can also ${game}: `, command);
}
