// @ts-check
// A poor and a good news side by side, published from the same state in two copies of the run.
import { counted, h, setText } from "../dom.js";
import { reachAt, spread } from "../link/frames.js";
import { NetworkCanvas } from "../network.js";
import { openDialog } from "./dialog.js";

/** @import { App, News, Trial } from "../link/types.js" */
/** @typedef {News & {cascade: number[], steps: number}} Twin */

const MS_PER_STEP = 200;
const KEY = "The ring is the author. Dots liked the news and pass it on; crosses did not. Your run stays as it was.";

/**
 * @param {App} app
 * @param {Twin[]} twins
 * @param {Trial | null} trial The lesson's words, if it asked for this.
 */
export function showTwins(app, twins, trial) {
  const data = { ...app.data, selected: null };
  const [{ author, authorName, born, steps }] = twins;
  const reached = twins.map((twin) => spread(data, author, twin.cascade, Infinity).verdicts);
  const sides = twins.map((twin) => {
    const network = new NetworkCanvas({ onpick() {}, onhover() {} });
    network.mirror(
      app.stage.network,
      data.bySize.filter((/** @type {number} */ place) => reached.some((verdicts) => verdicts[place])),
    );
    const reach = h("span", { "data-fact": "twin" });
    const name = h("b", {}, `${twin.quality < 1 ? "Poor" : "Good"} news, quality ${twin.quality}`);
    const element = h("figure", {}, h("figcaption", {}, name, reach), h("div.tm-canvas", {}, network.element));
    return { twin, network, reach, element };
  });

  const followers = counted(data.followerCounts[data.placeOf.get(author)], "follower");
  const words = h("p", { "aria-live": "polite" });
  let startedAt = Infinity;
  let shown = -1;
  const publish = () => {
    startedAt = performance.now();
  };
  const button = h("button.tm-main", { onclick: publish }, "Publish both");
  const dialog = openDialog(app.element, trial?.question ?? "One person, one moment, two news", [
    h("div.tm-head", {}, words, button),
    h(
      "div.tm-twins",
      {},
      sides.map(({ element }) => element),
    ),
    h("p.tm-soft", {}, KEY),
  ]);
  button.focus();

  const draw = () => {
    if (!dialog.open) return;
    requestAnimationFrame(draw);
    const age = Math.max(0, Math.min(steps, Math.floor((performance.now() - startedAt) / MS_PER_STEP)));
    for (const { twin, network, reach } of age === shown ? [] : sides) {
      const { readers, approvals } = reachAt(twin.cascade, born + age);
      network.update({ ...data, followed: twin, ...spread(data, author, twin.cascade, born + age) }, app.stage.colours);
      setText(reach, `${counted(readers, "reader")}, ${approvals} liked it`);
    }
    shown = age;
    const when = `${authorName} has ${followers}, and posts at step ${born}.`;
    setText(words, age < steps ? when : `${when} ${counted(steps, "step")} have passed. ${trial?.answer ?? ""}`);
    for (const { network } of sides) network.animate();
  };
  draw();
}
