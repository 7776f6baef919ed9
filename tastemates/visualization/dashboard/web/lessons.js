// The Lessons panel.
import { h } from "./dom.js";
import { KEYS } from "./teaching/keys.js";

export class LessonsPanel {
  constructor(app, page) {
    this.buttons = Object.entries(page.lessons).map(([name, lesson], place) =>
      h("button.tm-lesson", { "data-lesson": name, onclick: () => app.startLesson(name) },
        h("b", {}, `${place ? `${place}.` : "Introduction:"} ${lesson.title}`), h("span", {}, lesson.question)));
    this.element = h("div", {}, this.buttons,
      h("p.tm-soft", {}, KEYS));
  }

  update({ run }) {
    for (const button of this.buttons) button.setAttribute("aria-current", button.dataset.lesson === run.lesson);
  }
}
