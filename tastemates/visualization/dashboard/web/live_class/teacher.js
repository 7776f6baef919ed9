// @ts-check
// The teacher's page, for the projector.
import { counted, h, setText } from "../dom.js";
import { confirmFirst, showPeople, showReveal } from "./dialogs.js";
import { kept, Line } from "./line.js";
import { Picture } from "./picture.js";

/** @import { Invitation, ProjectorView } from "./types.js" */

const LOOK_MS = 1000;
const MORE_SIMULATED = 5;
const ONLY_HERE = "Phones cannot reach this address. Stop the command, and run it again with --host 0.0.0.0.";

/** The secret comes after the #, and leaves the address bar before anything is drawn. */
function takeSecret() {
  const given = location.hash.slice(1);
  history.replaceState(history.state, "", location.pathname);
  return kept("secret", given) ?? "";
}

/** @param {Invitation[]} invitations */
function doorOf(invitations) {
  const [code, link] = [h("img", { alt: "QR code of the address below" }), h("a", { target: "_blank" })];
  const warning = h("p.warning", {}, ONLY_HERE);
  /** @param {number} place */
  const choose = (place) => {
    const { url, qr, isLocal } = invitations[place];
    [code.src, link.href, warning.hidden] = [qr, url, !isLocal];
    setText(link, url.replace("http://", ""));
  };
  choose(0);
  const options = invitations.map(({ url }) => h("option", {}, new URL(url).hostname));
  const others = h("select", { "aria-label": "Address", onchange: () => choose(others.selectedIndex) }, options);
  const hint = h("p.soft", {}, "If phones cannot connect, try another of this computer's addresses:");
  return [h("h2", {}, "Scan to join"), code, link, warning, ...(invitations.length > 1 ? [hint, others] : [])];
}

/** @param {ProjectorView["travelling"]} travelling */
function headlinesOf(travelling) {
  return travelling.map(({ title, passes, chain }) => {
    const bar = h("i", { style: `width: ${(100 * passes) / travelling[0].passes}%` });
    return h("li", {}, title, bar, h("small", {}, `passed on ${passes} times, up to ${counted(chain, "link")} far`));
  });
}

class Projector {
  /** @type {ProjectorView | null} */
  #view = null;

  constructor() {
    this.line = new Line({ secret: takeSecret() });
    this.picture = new Picture();
    this.status = h("p.soft");
    this.door = h("aside.door");
    this.headlines = h("ol");
    this.waiting = h("p", {}, "After the common cards, what leaders like passes on to their followers.");
    this.buttons = {
      pause: this.#button(({ isPaused }) => this.#do({ action: isPaused ? "resume" : "pause" })),
      door: this.#button(({ isOpen }) => this.#do({ action: isOpen ? "close" : "open" })),
      people: this.#button(({ network }) => showPeople(network.people, (name) => this.#do({ action: "remove", name }))),
      simulate: this.#button((view) => this.#do({ action: "simulate", count: simulatedIn(view) + MORE_SIMULATED })),
      end: this.#button((view) => this.#end(view)),
    };
    this.buttons.end.className = "main";
    const bar = h("header.bar", {}, h("h1", {}, "Tastemates"), this.status, Object.values(this.buttons));
    const news = h("aside.travelling", {}, h("h2", {}, "Headlines that travel"), this.waiting, this.headlines);
    this.element = h("main.projector", { hidden: "" }, bar, this.door, this.picture.figure, news);
    document.body.append(this.element, this.line.trouble);
    this.line.watch(LOOK_MS, (view) => this.#show(view));
  }

  async #invite() {
    const answer = await this.line.ask({ action: "invite", site: new URL(".", location.href).href });
    if (answer) this.door.replaceChildren(...doorOf(answer.invitations));
  }

  /** @param {(view: ProjectorView) => void} act */
  #button(act) {
    return h("button", { onclick: () => this.#view && act(this.#view) });
  }

  /** @param {object} message */
  async #do(message) {
    const view = await this.line.ask(message);
    if (view) this.#show(view);
  }

  /** @param {ProjectorView} view */
  #end(view) {
    if (view.result) return showReveal(view.result, simulatedIn(view) > 0);
    const consequence = "Nobody can rate after this, and the result is final.";
    confirmFirst("End the class?", consequence, "End the class", () => this.#do({ action: "end" }));
  }

  /** @param {ProjectorView} view */
  #show(view) {
    const { isPaused, isOpen, taps, network, travelling, result } = view;
    if (result && !this.#view?.result) showReveal(result, simulatedIn(view) > 0);
    if (view.serverStarted !== this.#view?.serverStarted) this.#invite(); // its --host may be new
    this.#view = view;
    this.element.hidden = false;
    const simulated = simulatedIn(view);
    const facts = [
      result ? "Ended" : isPaused && "Paused",
      counted(network.people.length - simulated, "student"),
      simulated && `${simulated} simulated`,
      counted(taps, "tap"),
    ];
    setText(this.status, facts.filter(Boolean).join(" · "));
    const { pause, door, people, simulate, end } = this.buttons;
    setText(pause, isPaused ? "Resume" : "Pause");
    setText(door, isOpen ? "Close the door" : "Open the door");
    setText(people, "People");
    setText(simulate, `Add ${MORE_SIMULATED} simulated`);
    setText(end, result ? "Show the reveal" : "End and reveal");
    for (const button of [pause, door, people, simulate]) button.hidden = Boolean(result);
    this.door.hidden = !isOpen || Boolean(result);
    this.waiting.hidden = travelling.length > 0;
    this.headlines.replaceChildren(...headlinesOf(travelling));
    this.picture.show(network);
  }
}

/** @param {ProjectorView} view */
function simulatedIn({ network }) {
  return network.people.filter((person) => person.isSimulated).length;
}

// Pasting the address into the open page changes only what follows the #, which loads nothing.
addEventListener("hashchange", () => {
  takeSecret();
  location.reload();
});
new Projector();
