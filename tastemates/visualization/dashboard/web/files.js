// The Files panel: downloads and uploads.
import { choice, h } from "./dom.js";
import { saveFilm } from "./sharing/film.js";
import { LinkBox } from "./sharing/link.js";
import { saveChart, saveNetwork } from "./sharing/pictures.js";

const DOWNLOADS = [
  ["metrics", "Metrics", "a row per step, CSV"],
  ["users", "Users", "traits and followers, CSV"],
  ["network", "Network", "GraphML, for Gephi"],
  ["scenario", "Scenario", "repeats this run exactly"],
  ["checkpoint", "Checkpoint", "to go on later"],
];
const DIRECTIONS = [["", "as the file says"], ["follower-leader", "the follower"], ["leader-follower", "the leader"], ["both", "either: mutual"]];

export class FilesPanel {
  constructor(app, { maxUpload, networkFormats }) {
    const typed = (label, placeholder) => h("input", { "aria-label": label, placeholder, autocomplete: "off" });
    const reading = [
      ["edge_direction", "First in a link is", choice("Who comes first in a link", DIRECTIONS, () => {})],
      ["network_format", "Shape", choice("Shape", [["", "as it looks"], ...networkFormats.map((name) => [name, name])], () => {})],
      ["link_columns", "Link columns", typed("Link columns", "1,2")],
      ["tie_column", "Tie column", typed("Tie column", "none")],
    ];
    const options = () => Object.fromEntries(reading.map(([name, , input]) => [name, input.value.trim()]));
    const opener = (what, label, hint) => {
      const onchange = async ({ target }) => {
        const [file] = target.files;
        if (!file) return;
        if (file.size > maxUpload) app.say(`${file.name} is larger than the ${maxUpload / 1e6} MB allowed for an upload.`, true);
        else app.restart({ action: "upload", what, name: file.name, options: options() }, [await file.arrayBuffer()]);
        target.value = "";
      };
      const input = h("input", { type: "file", hidden: true, "data-upload": what, onchange });
      return h("div.tm-file", {}, h("button", { onclick: () => input.click() }, label), h("small", {}, hint), input);
    };
    const saver = ([what, label, hint, save = () => app.restart({ action: "download", what })]) =>
      h("div.tm-file", {}, h("button", { "data-download": what, onclick: save }, label), h("small", {}, hint));
    const savePage = () => {
      app.restart({ action: "download", what: "page" });
      if (!app.data.lesson && !app.data.furthest) app.say("The saved page holds only step 0. To get a page that plays, play the run and save it again.");
    };
    const pictures = [
      ["picture", "Picture", "the network, PNG", () => saveNetwork(app)],
      ["chart", "Chart", "the marked one, PNG", () => saveChart(app, app.charts.main)],
      ["film", "Film", "the whole run", app.recording && (() => saveFilm(app, app.connection.model.recording))],
    ].map(saver);
    if (app.recording) {
      this.element = h("div", {}, h("h4", {}, "Save"), pictures,
        h("p.tm-soft", {}, "This page plays a recorded run. To change it, open the run with Tastemates."));
      return;
    }
    this.link = app.hasLinks ? new LinkBox(app) : null;
    this.element = h("div", {},
      h("h4", {}, "Share"), this.link?.element ?? null, saver(["page", "Web page", "this run or lesson, offline", savePage]),
      saver(["course", "Whole course", "all lessons, offline"]), pictures,
      h("h4", {}, "Download"), DOWNLOADS.map(saver),
      h("h4", {}, "Start from your own file"),
      opener("network", "Network…", "table, xlsx, GraphML, GML, GEXF, JSON, Pajek, DL, mtx, zip"),
      opener("users", "Users…", "CSV, TSV, xlsx"),
      opener("scenario", "Scenario…", "TOML, or the zip from here"),
      opener("checkpoint", "Checkpoint…", "from here or from a run"),
      h("details.tm-reading", { open: "" }, h("summary", {}, "How to read a network"),
        reading.map(([name, label, input]) =>
          h("div.tm-field", {}, h("label", {}, h("span", {}, label, h("small.tm-soft", {}, `--${name.replace("_", "-")}`)), input)))),
      h("p.tm-soft", {}, "Starting a preset or a lesson stops using your files."));
  }

  update(data) {
    this.link?.update(data);
  }
}
