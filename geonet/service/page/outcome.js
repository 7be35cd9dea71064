// A plan's figures, tables and files, as the service worded them (see work/view.py).
import { fileOf, progressOf } from "./api.js";
import { byId, doubtBox, element, items, menu, newTab, redraw } from "./dom.js";

const MOST_SITE_ROWS = 100;
const FORCES = [["", "Free"], ["open", "Open"], ["closed", "Closed"]];
const cell = (content, className = "") => element("td", { className }, content);
const change = ({ change: text, sign }, isJudged = true) =>
  text && element("span", { className: `change ${isJudged ? { 1: "worse", "-1": "better" }[sign] ?? "" : ""}` }, text);

export function drawFigures(view) {
  byId("no-plan").hidden = Boolean(view);
  byId("breakdown").hidden = byId("what-if").hidden = byId("figures").hidden = !view;
  if (!view) return ["answer", "results", "doubts"].forEach((id) => byId(id).replaceChildren());
  const isCompared = view.difference.length > 0;
  redraw(byId("figures"), view.figures.map((figure) => element("div", {},
    element("dt", {}, figure.label), element("dd", {}, figure.value, change(figure, figure.key !== "open_sites")))));
  redraw(byId("answer"), isCompared ? [element("strong", {}, "Against the plan before: "), view.difference.join(" ")] : [view.lead]);
  redraw(byId("doubts"), [doubtBox(view.doubts)]);
  redraw(byId("notes"), items(view.notes));
  byId("notes").hidden = !view.notes.length;
  redraw(byId("costs"), [
    element("thead", {}, element("tr", {}, element("th", { className: "text" }, "Component"), element("th", {}, "Amount"), isCompared && element("th", {}, "Change"))),
    element("tbody", {}, ...view.costs.map((cost) => element("tr", {}, cell(cost.label, "text"), cell(cost.value), isCompared && cell(change(cost))))),
  ]);
}

export function drawSites(view, actions) {
  const wanted = byId("site-filter").value.trim().toLowerCase();
  const sites = view.sites.filter(({ id, name }) => `${id} ${name}`.toLowerCase().includes(wanted));
  const rows = sites.slice(0, MOST_SITE_ROWS).map(({ id, name, throughput, cost }) => element("tr", {},
    cell(actions.pageOf(id) ? newTab(name, actions.pageOf(id)) : name, "text"),
    cell(throughput ?? "closed", throughput ? "" : "small"), cell(cost),
    cell(menu(FORCES, actions.forceOf(id), (how) => actions.force(id, how), { name: id, ariaLabel: `Force ${name}` }))));
  const more = sites.length - rows.length;
  redraw(byId("sites"), [...rows, more && element("tr", {}, element("td", { className: "text small", colSpan: 4 }, `${more} more: find one by name.`))]);
}

export function drawFiles(run) {
  const look = { className: "button" };
  const reports = [
    newTab("Read the report", fileOf(run, "report.html"), look),
    newTab("Full map", fileOf(run, "map.html"), look),
    element("a", { href: fileOf(run, "plan.xlsx"), download: "", ...look }, "Excel workbook"),
  ];
  redraw(byId("results"), run.state !== "done" ? [element("span", { className: "status busy small" }, progressOf(run))] : [
    ...(run.request.reports ? reports : []),
    element("a", { href: `v1/runs/${run.id}/archive`, download: "", ...look }, "Download everything"),
  ]);
}
