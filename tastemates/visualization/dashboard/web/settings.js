// The Settings panel: a field for every parameter. The server checks each value.
import { choice, h, setText } from "./dom.js";

const SLIDERS = { similarity_weight: [0, 1, 0.05], random_share: [0, 1, 0.05], spammers: [0, 0.5, 0.01], serendipity: [0, 1, 0.05] };
const words = (value) => ({ true: "yes", false: "no" })[value] ?? value.replace(/^custom:/, "").replaceAll("_", " ");

class Field {
  constructor(app, { name, label, symbol, meaning, live, choices, whole, isText }) {
    const send = (text) => {
      this.isBeingTyped = false;
      app.send({ action: "edit", name, text });
    };
    this.input = choices.length
      ? choice(label, choices.map((value) => [value, words(value)]), send)
      : h("input", {
          "aria-label": label, inputmode: isText ? "text" : whole ? "numeric" : "decimal", autocomplete: "off",
          placeholder: { users: "all tastes", memory: "all" }[name] ?? null,
          oninput: () => (this.isBeingTyped = true),
          onblur: () => (this.isBeingTyped = false),
          onchange: () => send(this.input.value),
        });
    const [min, max, step] = SLIDERS[name] ?? [];
    this.slider = step && h("input", {
      type: "range", min, max, step, "aria-label": `${label}, slider`,
      oninput: () => ([this.isBeingTyped, this.input.value] = [true, this.slider.value]),
      onchange: () => send(this.slider.value),
    });
    const [letter, subscript] = symbol.split("_");
    const sign = symbol ? h("var", {}, letter, subscript ? h("sub", {}, subscript) : null) : null;
    [this.note, this.live] = [h("small", { role: "status" }), live];
    this.element = h("div.tm-field", { "data-field": name, title: meaning },
      h("label", {}, h("span", {}, label, " ", sign), this.input), this.slider ?? null, this.note);
    this.meaning = meaning;
  }

  show({ text, waits, error, isOverruled, ownChoice }) {
    if (ownChoice !== this.ownOption?.value) {
      this.ownOption?.remove();
      this.ownOption = ownChoice && h("option", { value: ownChoice }, words(ownChoice));
      if (ownChoice) this.input.prepend(this.ownOption);
    }
    if (!this.isBeingTyped) {
      this.input.value = text;
      if (this.slider) this.slider.value = text;
    }
    this.input.disabled = isOverruled && !this.live;
    this.input.setAttribute("aria-invalid", Boolean(error));
    this.note.className = error ? "tm-wrong" : waits ? "tm-waits" : "tm-soft";
    let usual = this.meaning + (this.live ? "" : " Needs a reset.");
    if (isOverruled) usual = this.live ? "Your file decides this, unless you change it during the run." : "Your file decides this.";
    setText(this.note, error ?? (waits ? "Press Reset to use this value." : usual));
  }
}

export class SettingsPanel {
  constructor(app, page) {
    this.fields = new Map();
    const field = (each) => this.fields.set(each.name, new Field(app, each)).get(each.name).element;
    const presets = [["", "choose…"], ...Object.keys(page.presets).map((name) => [name, name])];
    const preset = choice("Preset", presets, (name) => {
      if (name) app.restart({ action: "preset", name });
      preset.value = "";
    });
    [this.app, this.ownFields, this.inForce, this.ownBox] = [app, new Map(), h("ul"), h("div")];
    this.own = h("details.tm-own", { open: true, hidden: true }, h("summary", {}, "Your model"), this.inForce, this.ownBox);
    this.element = h("div", {},
      h("div.tm-field", {}, h("label", {}, h("span", {}, "Start from a preset"), preset)),
      this.own,
      page.groups.map(([title, fields], place) =>
        h("details", { open: place === 0 }, h("summary", {}, title), fields.map(field))));
  }

  update({ form, run, inForce = [] }) {
    this.showOwn(run.own?.fields ?? [], inForce);
    if (form === this.shown) return;
    this.shown = form;
    for (const [name, field] of [...this.fields, ...this.ownFields]) field.show(form[name]);
  }

  // The fields of the user's own arguments come and go with their code.
  showOwn(fields, inForce) {
    const description = JSON.stringify([fields, inForce]);
    if (description === this.ownShown) return;
    [this.ownShown, this.shown, this.own.hidden] = [description, null, !fields.length && !inForce.length];
    this.inForce.replaceChildren(...inForce.map(([role, name]) => h("li", {}, h("span.tm-soft", {}, `${role} `), h("b", {}, name))));
    this.ownFields = new Map(fields.map((each) => [each.name, new Field(this.app, each)]));
    this.ownBox.replaceChildren(...[...this.ownFields.values()].map((field) => field.element));
  }
}
