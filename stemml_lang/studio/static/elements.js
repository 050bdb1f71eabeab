// Making and finding elements. Users' text enters the page only through textContent.

export const $ = (id) => document.getElementById(id);

export function html(name, properties, ...children) {
  const element = Object.assign(document.createElement(name), properties);
  element.append(...children);
  return element;
}

export function svg(parent, name, attributes, text) {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const key in attributes) shape.setAttribute(key, attributes[key]);
  if (text !== undefined) shape.textContent = text;
  return parent.appendChild(shape);
}

export const darkness = matchMedia("(prefers-color-scheme: dark)");
const colours = {}; // Asking for one in the middle of a drawing would lay out the page.

export const colour = (name) => (colours[darkness.matches + name] ??= getComputedStyle(document.documentElement).getPropertyValue(`--${name}`));

/** A blank canvas, sharp on any screen, to draw on in CSS pixels. */
export function cleared(canvas, ...sizes) {
  const [width, height] = sizes.map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, ...sizes);
  return context;
}

/** The arrow keys move among a list's tabs. */
export function arrowsChooseTabs(list) {
  list.addEventListener("keydown", ({ key, target }) => {
    const tabs = [...list.children];
    const next = tabs.at((tabs.indexOf(target) + { ArrowRight: 1, ArrowLeft: -1 }[key]) % tabs.length);
    if (/^Arrow(Left|Right)$/.test(key)) (next.click(), next.focus());
  });
}

/** Whether the user agrees to something that cannot be taken back. */
export function agree(question, yes) {
  [$("agree-question").textContent, $("agree-yes").textContent, $("agree").returnValue] = [question, yes, ""];
  $("agree").showModal();
  return new Promise((resolve) => $("agree").addEventListener("close", () => resolve(!!$("agree").returnValue), { once: true }));
}

/** A key would choose from a closed menu unseen, so it opens the menu instead. */
export function keysOpen(menu) {
  menu.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !/^(Arrow.*|Page.*|Home|End|\S)$/.test(event.key)) return;
    event.preventDefault();
    menu.showPicker?.();
  });
}
