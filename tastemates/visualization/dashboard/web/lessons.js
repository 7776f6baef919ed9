// The Lessons panel.
import { h } from "./dom.js";
import { playAlone } from "./teaching/alone.js";
import { KEYS } from "./teaching/keys.js";
import { showRecap } from "./teaching/recap.js";

export class LessonsPanel {
  constructor(app, page) {
    this.buttons = app.guide.lessonNames.map((name) => {
      const { number, title, question } = page.lessons[name];
      return h("button.tm-lesson", { "data-lesson": name, onclick: () => app.startLesson(name) },
        h("b", {}, `${number ? `${number}.` : "Introduction:"} ${title}`), number ? h("span", {}, question) : null);
    });
    this.element = h("div", {}, this.buttons,
      h("button.tm-lesson", { onclick: () => showRecap(app) }, h("b", {}, "Your predictions"), h("span", {}, "See them beside the results, and hand them in.")),
      playAlone(app), h("p.tm-soft", {}, KEYS));
  }

  update({ run }) {
    for (const button of this.buttons) button.setAttribute("aria-current", button.dataset.lesson === run.lesson);
  }
}
