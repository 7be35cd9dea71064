// Building the page. Users' text only ever becomes text nodes and property values.
export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export function styled(made, style) {
  Object.assign(made.style, style);
  return made;
}

export const box = (className, ...children) => element("div", { className }, ...children);
export const small = (text) => element("span", { className: "small" }, text);
export const button = (text, onclick, properties = {}) => element("button", { type: "button", onclick, ...properties }, text);
export const quiet = (text, onclick, ariaLabel = null) => button(text, onclick, { className: "quiet", ariaLabel, name: ariaLabel ?? text });
export const newTab = (text, href, properties = {}) => element("a", { href, target: "_blank", ...properties }, text);
export const items = (texts) => texts.map((text) => element("li", {}, text));
export const field = (label, control) => element("label", { className: "field" }, label, control);
export const numberInput = (properties) => element("input", { type: "number", step: "any", min: 0, ...properties });
export const tick = (label, properties) => element("label", { className: "tick" }, element("input", { type: "checkbox", ...properties }), label);
export const cell = (content, className = "") => element("td", { className }, content);
export const tile = (label, ...value) => element("div", {}, element("dt", {}, label), element("dd", {}, ...value));
export const waiting = (text) => element("p", { className: "status busy", role: "status" }, text);

// The first `textColumns` are set left.
export const tableHead = (labels, textColumns = 1) => element("thead", {}, element("tr", {},
  ...labels.filter((label) => label !== false).map((label, at) => element("th", { className: at < textColumns ? "text" : "" }, label))));

// `choices` are [value, text] pairs.
export function menu(choices, value, onChoice, properties = {}) {
  const select = element("select", properties, ...choices.map(([each, text]) => new Option(text, each)));
  return Object.assign(select, { value, onchange: () => onChoice?.(select.value) });
}

export function onSubmit(form, act) {
  form.onsubmit = (event) => {
    event.preventDefault();
    act(form.elements);
  };
}

// Replaces a holder's content. The control of the same name keeps the keyboard, and what was being typed.
export function redraw(holder, children) {
  const focused = holder.contains(document.activeElement) && document.activeElement;
  const onchange = focused?.onchange, isTyped = focused && focused.dataset.typed;
  if (focused) focused.onchange = null; // Removing it would commit half a figure.
  holder.replaceChildren(...children.filter(Boolean));
  if (!focused) return;
  if (focused.isConnected) focused.onchange = onchange;
  const twin = focused.name && [...holder.querySelectorAll("[name]")].find((control) => control.name === focused.name);
  if (!twin) return;
  twin.focus({ preventScroll: true });
  if (!isTyped) return;
  Object.assign(twin, { value: focused.value, onblur: (event) => twin.dataset.typed && twin.onchange?.(event) });
  twin.dataset.typed = "yes";
}
addEventListener("input", ({ target }) => target.matches("input:not([type=checkbox])") && (target.dataset.typed = "yes"), true);
addEventListener("change", ({ target }) => delete target.dataset.typed, true);

export function setStatus(id, text, isBusy = false) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
  byId(id).classList.toggle("busy", isBusy);
}
