// @ts-check
// Colouring the network by the numbers that a user's own code keeps on its users.
import { colouring, THEME } from "../colours.js";
import { extent, h } from "../dom.js";

/** @import { Data, Message } from "../link/types.js" */

const OWN = "own ";
const FIGURE = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

/** @param {string} name A choice of the colour menu. */
export const isOwnAttribute = (name) => name.startsWith(OWN);

/**
 * Bring the menu up to date with the run's own attributes, and colour by its choice.
 * @param {Data} data
 * @param {HTMLSelectElement} menu
 */
export function colouringFrom(data, menu) {
  const options = [...menu.options].filter(({ value }) => isOwnAttribute(value));
  const wanted = (data.attributes ?? []).map((name) => OWN + name);
  for (const option of options) if (!wanted.includes(option.value)) option.remove();
  for (const value of wanted.filter((each) => !options.some((option) => option.value === each)))
    menu.append(h("option", { value }, value.slice(OWN.length)));
  return isOwnAttribute(menu.value) ? byOwn(data, menu.value) : colouring(data, menu.value);
}

/**
 * @param {Message} data
 * @param {string} key
 */
function byOwn(data, key) {
  /** @type {Float32Array} */
  const values = data[key];
  const [name, ramp, [low, high]] = [key.slice(OWN.length), THEME.ramp, extent(values)];
  const shade = (/** @type {number} */ value) => (low < high ? (value - low) / (high - low) : 0.5) * (ramp.length - 1);
  const index = Int32Array.from(values, (value) => (Number.isNaN(value) ? ramp.length : Math.round(shade(value))));
  const items = index.includes(ramp.length) ? [[THEME.faint, `has no ${name}`]] : [];
  if (low === high) items.push([ramp[Math.round(shade(low))], `${name} is ${FIGURE.format(low)}`]);
  const scale = low < high ? { ramp, from: `${name} ${FIGURE.format(low)}`, to: FIGURE.format(high) } : {};
  return { index, palette: [...ramp, THEME.faint], legend: { items, ...scale } };
}
