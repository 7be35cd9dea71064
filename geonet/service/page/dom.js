// Building the page. Users' text only ever becomes text nodes and property values.
export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export const button = (text, onclick, properties = {}) => element("button", { type: "button", onclick, ...properties }, text);
export const newTab = (text, href, properties = {}) => element("a", { href, target: "_blank", ...properties }, text);
export const items = (texts) => texts.map((text) => element("li", {}, text));
export const counted = (count, noun) => `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
export const when = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

// `choices` are [value, text] pairs.
export function menu(choices, value, onChoice, properties = {}) {
  const select = element("select", properties, ...choices.map(([each, text]) => new Option(text, each)));
  return Object.assign(select, { value, onchange: () => onChoice(select.value) });
}

// Replaces a box's content, and keeps the keyboard on the control of the same name.
export function redraw(box, children) {
  const focused = box.contains(document.activeElement) && document.activeElement.name;
  box.replaceChildren(...children.filter(Boolean));
  if (focused) [...box.querySelectorAll("[name]")].find((control) => control.name === focused)?.focus();
}

export function setStatus(id, text, isBusy = false) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
  byId(id).classList.toggle("busy", isBusy);
}

// Plans and readings stored by an earlier version have no doubts.
export const doubtBox = (doubts = []) => doubts.length > 0 && element("div", { className: "doubts", role: "note" },
  element("strong", {}, `${counted(doubts.length, "doubt")} about the input`),
  element("ul", {}, ...doubts.map(({ message, fix }) => element("li", {}, `${message} `, element("em", {}, fix)))));
