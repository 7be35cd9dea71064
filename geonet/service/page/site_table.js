// The study's sites and their costs, as a table to edit.
import { cell, element, menu, numberInput, tableHead } from "./dom.js";
import { figure, tidy } from "./wording.js";

const MOST_ROWS = 150;
const STATUSES = [["existing", "Existing, may close"], ["candidate", "Candidate"], ["open", "Must be open"], ["closed", "Must be closed"]];

// Each with its label and unit, and what to multiply the study's figure by to show it.
export const siteFigures = ({ money, flow, one, area, per_sqft: perSqft }) => [
  { key: "capacity", label: "Capacity", unit: flow, blank: "no limit" },
  { key: "fixed_cost", label: "Fixed cost", unit: `${money} a year` },
  { key: "variable_cost", label: "Handling", unit: `${money} a ${one}` },
  { key: "rent", label: "Rent", unit: `${money} a ${area}`, factor: 1 / perSqft },
  { key: "wage", label: "Wage", unit: `${money} a year` },
  { key: "opening_cost", label: "To open", unit: money },
  { key: "closing_cost", label: "To close", unit: money },
].map((each) => ({ factor: 1, blank: "", ...each, unit: each.unit.trim() }));

export const shownFigure = (value, factor) => (value == null ? "" : factor === 1 ? value : tidy(value * factor));
export const typedFigure = (input, factor) => (input.value === "" ? null : input.value / factor);

function siteRow(site, edited, figures, edits) {
  const change = (values) => edits.site(site.id, site.size, values), name = [site.name, site.size].filter(Boolean).join(", ");
  const named = (key, label) => ({ name: `${site.id} ${site.size} ${key}`, ariaLabel: `${label} of ${name}`, className: key in edited ? "edited" : "" });
  return element("tr", {},
    element("td", { className: "text" }, element("input", {
      ...named("name", "Name"), value: site.name, required: true, maxLength: 200, onchange: ({ target }) => target.reportValidity() && change({ name: target.value }),
    }), site.size && element("span", { className: "small" }, site.size)),
    cell(menu(STATUSES, site.status, (status) => change({ status }), named("status", "Status")), "text"),
    ...figures.map(({ key, label, factor, blank }) => cell(numberInput({
      ...named(key, label), value: shownFigure(site[key], factor), placeholder: site[`local_${key}`] ? figure(+(site[`local_${key}`] * factor).toPrecision(3)) : blank,
      onchange: ({ target }) => target.reportValidity() && change({ [key]: typedFigure(target, factor) }),
    }))));
}

export function siteTable({ sites, units, site_count: count }, siteEdits, wanted, edits) {
  const figures = siteFigures(units), editOf = (site) => siteEdits.find((each) => each.id === site.id && (each.size ?? "") === site.size) ?? {};
  const found = sites.filter(({ id, name }) => `${id} ${name}`.toLowerCase().includes(wanted.trim().toLowerCase()));
  const isAdded = (site) => "lat" in editOf(site), shown = [...found.filter(isAdded), ...found.filter((site) => !isAdded(site))].slice(0, MOST_ROWS);
  const more = (wanted ? found.length : count) - shown.length;
  return [
    tableHead(["Site", "Status", ...figures.map(({ label, unit }) => `${label}\n${unit}`)], 2),
    element("tbody", {}, ...shown.map((site) => siteRow(site, editOf(site), figures, edits)),
      more > 0 && element("tr", {}, element("td", { className: "text small", colSpan: 9 }, `${figure(more)} more: find one by name.`))),
  ];
}
