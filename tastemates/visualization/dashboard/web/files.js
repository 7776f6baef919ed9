// The Files panel: downloads and uploads.
import { choice, h } from "./dom.js";

const DOWNLOADS = [
  ["metrics", "Metrics", "a row per step, CSV"],
  ["users", "Users", "traits and followers, CSV"],
  ["network", "Network", "GraphML, for Gephi"],
  ["scenario", "Scenario", "repeats this run exactly"],
  ["checkpoint", "Checkpoint", "to go on later"],
];
const DIRECTIONS = [["", "as the file says"], ["follower-leader", "the follower"], ["leader-follower", "the leader"]];

export function saveFile(name, bytes) {
  const href = URL.createObjectURL(new Blob([bytes]));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export class FilesPanel {
  constructor(app, { maxUpload }) {
    const direction = choice("Who comes first in a link", DIRECTIONS, () => {});
    const opener = (what, label, hint) => {
      const onchange = async ({ target }) => {
        const [file] = target.files;
        if (!file) return;
        if (file.size > maxUpload) app.say(`${file.name} is larger than the ${maxUpload / 1e6} MB that an upload may have.`, true);
        else app.restart({ action: "upload", what, name: file.name, direction: direction.value }, [await file.arrayBuffer()]);
        target.value = "";
      };
      const input = h("input", { type: "file", hidden: true, "data-upload": what, onchange });
      return h("div.tm-file", {}, h("button", { onclick: () => input.click() }, label), h("small", {}, hint), input);
    };
    this.element = h("div", {},
      h("h4", {}, "Download"),
      DOWNLOADS.map(([what, label, hint]) => h("div.tm-file", {},
        h("button", { "data-download": what, onclick: () => app.send({ action: "download", what }) }, label),
        h("small", {}, hint))),
      h("h4", {}, "Start from your own file"),
      h("div.tm-field", {}, h("label", {}, h("span", {}, "First in a link is"), direction)),
      opener("network", "Network…", "edge list, GraphML, GML, GEXF"),
      opener("users", "Users…", "CSV, TSV, xlsx"),
      opener("checkpoint", "Checkpoint…", "from here or from a run"),
      h("p.tm-soft", {}, "A preset or a lesson puts your files aside again."));
  }

  update() {}
}
