// Colours that colour-blind eyes can tell apart: Okabe and Ito's for groups, and for amounts a ramp
// from light to dark whose every step stands out from the paper by 3 to 1.
import { extent, short } from "./dom.js";

const BLUE = "#0072B2";
const ORANGE = "#D55E00";
const GROUPS = [BLUE, "#E69F00", "#009E73", "#CC79A7", "#56B4E9", ORANGE, "#8c6d31"];
const KINDS = ["#56B4E9", "#E69F00", "#009E73", "#8c6d31", ORANGE];
const ON_LIGHT = ["#e07400", "#dc552b", "#c93d48", "#ab2d5e", "#8a226a", "#68176e", "#450a69", "#1d0c45"];
const ON_DARK = ["#d8e219", "#9bd93c", "#5ec962", "#2fb47c", "#1f9e89", "#25858e", "#30719a", "#5a5fb0"];
const LIGHT = {
  paper: "#ffffff", ink: "#1d2430", soft: "#5b6675", grid: "#e9ecf1", faint: "#ccd2db", pinned: "#737a85",
  blue: BLUE, orange: "#c05400", green: "#00805d", violet: "#6d28d9", ramp: ON_LIGHT,
};
const DARK = {
  paper: "#14181f", ink: "#eef1f6", soft: "#a9b3c1", grid: "#272e39", faint: "#3d4654", pinned: "#8d95a1",
  blue: "#56B4E9", orange: "#ff9248", green: "#35c79d", violet: "#a98bff", ramp: ON_DARK,
};
export const THEME = { ...LIGHT };
export const setTheme = (isDark) => Object.assign(THEME, isDark ? DARK : LIGHT);

// Each user's place in a palette, with the legend for it.
export function colouring(data, by) {
  const values = data[by];
  if (by === "taste" || by === "kind") {
    const [palette, labels] = by === "taste" ? [GROUPS, data.tasteLabels] : [KINDS, data.page.kinds];
    const present = new Set(values);
    const items = labels.map((label, place) => [palette[place], label]).filter((_, place) => present.has(place));
    return { index: values, palette, legend: { items } };
  }
  const [[low, high], RAMP] = [extent(values), THEME.ramp];
  if (low === high) {
    const items = [[RAMP[4], `everyone's ${by} is ${short(low)}`]];
    return { index: new Int32Array(values.length).fill(4), palette: RAMP, legend: { items } };
  }
  const scale = by === "activity" && low > 0 ? Math.log : (value) => value;
  const place = (value) => ((scale(value) - scale(low)) / (scale(high) - scale(low))) * (RAMP.length - 1);
  const index = Int32Array.from(values, (value) => Math.round(place(value)));
  const words = { activity: ["rare", "frequent"], noise: ["careful", "careless"], quality: ["poor", "good"] };
  const [from, to] = words[by] ?? ["low", "high"];
  return { index, palette: RAMP, legend: { ramp: RAMP, from: `${from} ${short(low)}`, to: `${short(high)} ${to}` } };
}
