// Elements and figures. Users' text only ever becomes text nodes.
const INK = "#1c2733", SOFT = "#566573", GREY = "#9aa5af", SEA = "#dfeaf1";
const FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, sans-serif';

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child || child === 0));
  return made;
}

const button = (className, onclick, ...children) => Object.assign(element("button", className, ...children), { type: "button", onclick });
const link = (text, href) => Object.assign(element("a", "", text), { href });

function labelled(made, label) {
  made.setAttribute("aria-label", label);
  return made;
}

const figure = (value) => value.toLocaleString("en-US", value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : share >= 0.995 && share < 1 - 1e-7 ? ">99%" : `${Math.round(100 * share)}%`);

const facts = (title, rows) => element("div", "facts", title && element("strong", "", title),
  ...rows.map(([name, value]) => element("div", "", element("span", "", name), element("span", "", value))));

// A legend's row. `key` has a colour, and may have a form (see paintKey), a text and a value.
function keyRow(key) {
  const swatch = element("canvas"), pen = penOf(swatch, 20, 14, 2);
  paintKey(pen, key, 10, 7);
  return element("div", "key", swatch, element("span", "", key.text), key.value && element("span", "value", key.value));
}
