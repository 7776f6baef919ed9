// @ts-check
// The end of the course: each prediction beside its result, to print or save and hand in.
import { counted, h, saveFile } from "../dom.js";
import { playAlone } from "./alone.js";
import { openDialog } from "./dialog.js";

/** @import { App } from "../link/types.js" */
/** @import { Result } from "./predictions.js" */
/** @import { Lesson } from "./types.js" */
/** @typedef {{name: string, question: string, results: Result[]}} Row */

const TITLE = "Your predictions";
const NAME = "Your name";
const HANDING_IN = "Before you hand this in, scroll to the end, add your name and write your own answers there.";
const REFLECTIONS = [
  "Which result surprised you most? Use the rules of this world to explain it.",
  "You run a news app. What share of random stories would you mix in, and why?",
  "Name one thing that real people do and these simulated people do not. Which result would it change?",
];

/** @param {App} app */
export function showRecap(app) {
  const { predictions } = app.guide;
  const rows = rowsOf(app);
  const questions = app.course?.lessons.length === 1 ? REFLECTIONS.slice(0, 1) : REFLECTIONS;
  const field = (/** @type {string} */ tag, /** @type {string} */ question) => {
    const input = h(tag, { oninput: () => predictions.write(question, input.value) });
    input.value = predictions.written[question] ?? "";
    return h("label", {}, question, input);
  };
  const written = () => [NAME, ...questions].map((question) => [question, predictions.written[question] ?? ""]);
  const clear = () => {
    if (!confirm("Delete your predictions and everything that you wrote here?")) return;
    predictions.clear();
    dialog.close();
    app.refresh();
  };
  const kept = predictions.isUnsaved
    ? "This browser will lose your answers when you close the page, so save them first."
    : "Your answers stay in this browser. They are not sent anywhere.";
  const dialog = openDialog(app.element, TITLE, [
    h(
      "div.tm-recap",
      { tabindex: 0 },
      app.course ? h("p", {}, HANDING_IN) : null,
      sheetOf(rows),
      field("input", NAME),
      questions.map((each) => field("textarea", each)),
      playAlone(app),
    ),
    h(
      "div.tm-actions",
      {},
      h("button.tm-main", { onclick: () => print() }, "Print"),
      h("button", { onclick: () => saveFile("tastemates-answers.txt", asText(rows, written())) }, "Save as text"),
      h("button", { onclick: clear }, "Delete my answers"),
      h("span.tm-soft", {}, kept),
    ),
  ]);

  // A dialog prints as one clipped page, so a plain copy stands in for the whole page.
  const paper = h("div.tm-paper");
  const fill = () => {
    const [name, ...rest] = written().map(([question, text]) =>
      h("p", {}, h("b", {}, `${question.replace(NAME, "Name:")} `), h("span", {}, text)),
    );
    paper.replaceChildren(h("h1", {}, "Tastemates: my predictions"), name, sheetOf(rows), ...rest);
  };
  document.body.append(paper);
  addEventListener("beforeprint", fill);
  dialog.addEventListener("close", () => {
    removeEventListener("beforeprint", fill);
    paper.remove();
  });
}

/**
 * @param {App} app
 * @returns {Row[]}
 */
function rowsOf({ guide, data }) {
  return guide.lessonNames.flatMap((name) => {
    /** @type {Lesson} */
    const { number, title, question, trial } = data.page.lessons[name];
    const resultsOf = (/** @type {string} */ key) => guide.predictions.results.filter((result) => result.key === key);
    if (!trial) return [];
    return [
      { name: `${number}. ${title}`, question, results: resultsOf(name) },
      { name: `${number}. Try`, question: trial.question, results: resultsOf(`${name}/try`) },
    ];
  });
}

/**
 * Only a first attempt counts, since the second one knows the answer.
 * @param {Row[]} rows
 */
function summaryOf(rows) {
  const firsts = rows.flatMap(({ results }) => results.slice(0, 1));
  const made = firsts.filter(({ predicted }) => predicted);
  const right = made.filter(({ predicted, outcome }) => predicted === outcome);
  const played = `You have seen the answers to ${firsts.length} of ${counted(rows.length, "question")}.`;
  const score = ` At the first attempt, ${right.length} of your ${counted(made.length, "prediction")} came true.`;
  return played + (made.length ? score : "");
}

/** @param {Pick<Result, "predicted" | "outcome">} result */
export function verdictOf({ predicted, outcome }) {
  const result = outcome ? `The result is “${outcome}”.` : "";
  if (!predicted) return result;
  if (predicted === outcome) return `✓ You predicted “${predicted}”, and you were right.`;
  return `You predicted “${predicted}”. ${result}`.trim();
}

/** @param {Result} result */
function onPaper(result) {
  return `${result.predicted ? "" : "You made no prediction. "}${verdictOf(result)}`;
}

/** @param {Row[]} rows */
function sheetOf(rows) {
  const attempt = (/** @type {Result} */ result) =>
    h("p", {}, h("b", {}, onPaper(result)), ` ${result.text} `, h("small", {}, `(seed ${result.seed})`));
  const row = (/** @type {Row} */ { name, question, results }) =>
    h(
      "section",
      {},
      h("div", {}, h("h3", {}, name), h("p", {}, question)),
      h("div", {}, results.length ? results.map(attempt) : h("p.tm-soft", {}, "Not played yet.")),
    );
  return h("div.tm-sheet", {}, h("p", { "data-fact": "score" }, summaryOf(rows)), rows.map(row));
}

/**
 * @param {Row[]} rows
 * @param {string[][]} written
 */
function asText(rows, [[, name], ...reflections]) {
  const attempt = (/** @type {Result} */ result) => `${onPaper(result)} ${result.text} (seed ${result.seed})`;
  const parts = [
    ["Tastemates: my predictions", `Name: ${name}`, summaryOf(rows)],
    ...rows.map((row) => [
      `${row.name}: ${row.question}`,
      ...(row.results.length ? row.results.map(attempt) : ["Not played yet."]),
    ]),
    ...reflections,
  ];
  // The mark at the start tells older editors that this is UTF-8.
  return `\ufeff${parts.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}
