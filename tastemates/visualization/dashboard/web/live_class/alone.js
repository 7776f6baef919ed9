// @ts-check
// Playing alone: a phone's page, with the network beside it and a button for the reveal.
import { h, setText } from "../dom.js";
import { Phone } from "./phone.js";
import { Picture } from "./picture.js";

const NOTICE =
  "Rate some 60 invented headlines, and the model looks for your taste mates among simulated classmates. " +
  "Your taps are held in the server's memory alone, and this browser keeps a random key to find them again.";
const ONE_IS_FEW =
  "Some of your cards were drawn at random, and you were not told which. " +
  "One person is too few to tell luck from a real gain: that takes a class.";

class OwnPhone extends Phone {
  /** @param {import("./types.js").Result} result */
  resultParts({ own }) {
    return [h("h2", {}, own), h("p", {}, ONE_IS_FEW)];
  }
}

let hasEnded = false;
const picture = new Picture();
const finish = h("button", { hidden: "", onclick: () => phone.send({ action: hasEnded ? "again" : "end" }) });
const phone = new OwnPhone(NOTICE, ({ network, result }) => {
  hasEnded = Boolean(result);
  setText(finish, hasEnded ? "Play again" : "End and reveal");
  finish.hidden = false;
  if (network) picture.show(network);
});
phone.element.prepend(finish);
document.body.append(h("div.alone", {}, phone.element, picture.figure));
