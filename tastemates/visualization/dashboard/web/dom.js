// Small helpers for the page. Strings always become text nodes, never markup.

export function h(description, properties = {}, ...children) {
  const [tag, ...classes] = description.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== null && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child !== null));
  return element;
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function choice(label, options, onchange) {
  const items = options.map(([value, text]) => h("option", { value }, text));
  return h("select", { "aria-label": label, onchange: (event) => onchange(event.target.value) }, items);
}

export function saveFile(name, bytes) {
  const href = URL.createObjectURL(new Blob([bytes]));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const whole = (number) => Math.round(number).toLocaleString("en-US");
export const short = (number) => String(Number(number.toPrecision(2)));
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

// A context in CSS pixels, cleared, on a canvas as sharp as the screen.
export function freshContext(canvas) {
  const ratio = Number(canvas.dataset.sharpness) || Math.min(window.devicePixelRatio || 1, 2);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  if (canvas.width !== Math.round(width * ratio) || canvas.height !== Math.round(height * ratio)) {
    [canvas.width, canvas.height] = [Math.round(width * ratio), Math.round(height * ratio)];
  }
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  return { context, width, height };
}

// Buttons that are updated in place: rebuilding them during play would swallow clicks.
export class ButtonList {
  constructor(name, onpick) {
    this.element = h("div.tm-list", { "data-list": name });
    this.onpick = onpick;
  }

  show(rows) {
    const buttons = this.element.children;
    while (buttons.length > rows.length) this.element.lastChild.remove();
    while (buttons.length < rows.length) this.element.append(this.newButton());
    rows.forEach(({ id, colour, main, side }, place) => {
      const [dot, first, second] = buttons[place].children;
      buttons[place].dataset.id = id;
      dot.style.background = colour;
      setText(first, main);
      setText(second, side);
    });
  }

  newButton() {
    let pressed = null; // the row may show someone else by the time the button is released
    const onpointerdown = () => (pressed = button.dataset.id);
    const onclick = () => {
      this.onpick(Number(pressed ?? button.dataset.id));
      pressed = null;
    };
    const button = h("button", { onpointerdown, onclick }, h("i.tm-dot"), h("span"), h("small"));
    return button;
  }
}
