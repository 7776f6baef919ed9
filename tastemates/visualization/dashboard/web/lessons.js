// The Lessons panel.
import { h } from "./dom.js";

export class LessonsPanel {
  constructor(app, page) {
    this.buttons = Object.entries(page.lessons).map(([name, lesson], place) =>
      h("button.tm-lesson", { "data-lesson": name, onclick: () => app.startLesson(name) },
        h("b", {}, `${place + 1}. ${lesson.title}`), h("span", {}, lesson.question)));
    this.element = h("div", {}, this.buttons,
      h("p.tm-soft", {}, "To compare two runs, press Pin, change a setting, and start again. The seed stays the same."));
  }

  update({ run }) {
    for (const button of this.buttons) button.setAttribute("aria-current", button.dataset.lesson === run.lesson);
  }
}
