// Colours that colour-blind eyes can tell apart: Okabe and Ito's for groups, viridis for amounts.
import { extent, short } from "./dom.js";

export const BLUE = "#0072B2";
export const ORANGE = "#D55E00";
export const INK = "#1d2430";
export const FAINT = "#ccd2db";
const GROUPS = [BLUE, "#E69F00", "#009E73", "#CC79A7", "#56B4E9", ORANGE, "#3b3b3b"];
const KINDS = ["#56B4E9", "#E69F00", "#009E73", "#3b3b3b", ORANGE];
const RAMP = ["#d8e219", "#89d548", "#44bf70", "#22a884", "#21918c", "#2a788e", "#355f8d", "#414487", "#440154"];

// Each user's place in a palette, with the legend for it.
export function colouring(data, by) {
  const values = data[by];
  if (by === "taste" || by === "kind") {
    const [palette, labels] = by === "taste" ? [GROUPS, data.run.tasteLabels] : [KINDS, data.page.kinds];
    const present = new Set(values);
    const items = labels.map((label, place) => [palette[place], label]).filter((_, place) => present.has(place));
    return { index: values, palette, legend: { items } };
  }
  const [low, high] = extent(values);
  if (low === high) {
    const items = [[RAMP[4], `everyone's ${by} is ${short(low)}`]];
    return { index: new Int32Array(values.length).fill(4), palette: RAMP, legend: { items } };
  }
  const scale = by === "activity" && low > 0 ? Math.log : (value) => value;
  const place = (value) => ((scale(value) - scale(low)) / (scale(high) - scale(low))) * (RAMP.length - 1);
  const index = Int32Array.from(values, (value) => Math.round(place(value)));
  const words = { activity: ["rare", "frequent"], noise: ["precise", "careless"], quality: ["poor", "good"] };
  const [from, to] = words[by] ?? ["low", "high"];
  return { index, palette: RAMP, legend: { ramp: RAMP, from: `${from} ${short(low)}`, to: `${short(high)} ${to}` } };
}
