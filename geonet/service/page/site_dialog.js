// Finding a site by its town, then naming and pricing it.
import { ask } from "./api.js";
import { box, button, byId, element, field, numberInput, onSubmit, small, tick } from "./dom.js";
import { shownFigure, siteFigures, typedFigure } from "./site_table.js";
import { figure } from "./wording.js";

export function unusedName(wanted, taken) {
  let name = wanted.slice(0, 200);
  for (let number = 2; taken.includes(name); number++) name = `${wanted.slice(0, 190)} (${number})`;
  return name;
}

function townSearch(centre, onChoice) {
  const found = box("towns");
  let latest = 0;
  async function search() {
    const turn = ++latest, query = new URLSearchParams({ name: input.value, ...(centre && { lat: centre[0], lon: centre[1] }) });
    const towns = input.value.trim().length < 2 ? null : await ask("GET", `page/towns?${query}`);
    if (turn !== latest) return;
    const choice = (town) => element("button", { type: "button", onclick: () => choose(town) }, town.name, " ", small(`${figure(town.population)} people`));
    found.replaceChildren(...(towns?.length === 0 ? [small("No town of that name. Try a larger one nearby, or coordinates.")] : (towns ?? []).map(choice)));
  }
  function choose(town) {
    latest++;
    input.value = town.name;
    found.replaceChildren();
    onChoice(town);
  }
  const input = element("input", { type: "search", placeholder: "Dallas, or Lyon, FR", autocomplete: "off", maxLength: 100, oninput: search });
  input.onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    found.querySelector("button")?.click();
  };
  return box("", field("Town", input), found);
}

// Resolves to the site, or to nothing if the planner backs out. `given` may have a place, or be a whole site.
export function askForSite({ centre, units }, takenIds, given = {}) {
  const dialog = byId("site-dialog"), form = byId("site-form"), figures = siteFigures(units).filter(({ key }) => key !== "closing_cost");
  const place = (name, label, most) => field(label, numberInput({ name, min: -most, max: most, required: true, value: given[name] ?? "" }));
  const name = element("input", { name: "site", required: true, maxLength: 200, value: given.name ?? given.id ?? "" });
  let suggested = "";
  function takeTown(town) {
    for (const axis of ["lat", "lon"]) form.elements[axis].value = town[axis];
    if (name.value === suggested) name.value = suggested = town.name;
    name.focus();
  }
  form.replaceChildren(
    element("h2", { id: "site-dialog-title" }, given.id ? "Edit the site" : "Add a site"),
    townSearch(centre, takeTown), field("Name", name), box("fields", place("lat", "Latitude", 90), place("lon", "Longitude", 180)),
    element("p", { className: "small" }, "Leave the costs blank to price it at the local rent and wages. A fixed or a handling cost replaces those."),
    box("fields", ...figures.map(({ key, label, unit, factor, blank }) =>
      field(`${label}, ${unit}`, numberInput({ name: key, value: shownFigure(given[key], factor), placeholder: ["rent", "wage"].includes(key) ? "local" : blank })))),
    tick("It must be open", { name: "forced", checked: given.status === "open" }),
    box("actions end", button("Cancel", () => dialog.close()), element("button", { className: "primary" }, given.id ? "Save the site" : "Add the site")));
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(null);
    onSubmit(form, (inputs) => {
      const typed = figures.map(({ key, factor }) => [key, typedFigure(inputs[key], factor)]).filter(([, value]) => value !== null);
      resolve({
        id: given.id ?? unusedName(name.value, takenIds), name: name.value, lat: +inputs.lat.value, lon: +inputs.lon.value,
        status: inputs.forced.checked ? "open" : "candidate", ...Object.fromEntries(typed),
      });
      dialog.close();
    });
  });
}
