// A plan's figures, tables and files, as the service worded them (see api/desk/plan_view.py).
import { fileOf, progressOf } from "./api.js";
import { box, byId, cell, element, items, menu, newTab, redraw, small, styled, tableHead, tile } from "./dom.js";
import { counted } from "./wording.js";

const MOST_SITE_ROWS = 100;
const FORCES = [["", "Free"], ["open", "Open"], ["closed", "Closed"]];
const change = ({ change: text, sign }, isJudged = true) =>
  text && element("span", { className: `change ${isJudged ? { 1: "worse", "-1": "better" }[sign] ?? "" : ""}` }, text);

function billTable({ rows, total, is_far_off: isFarOff }) {
  const row = ({ name, paid, modelled, off }) => element("tr", {}, cell(name, "text"), cell(paid), cell(modelled), cell(off));
  return [
    element("h2", {}, "The model against the freight paid"),
    isFarOff && element("p", { className: "banner" }, "The model is far off the bill. Correct its rates before trusting a saving."),
    box("scroll", element("table", {}, tableHead(["Site", "Paid", "Modelled", "Off by"]), element("tbody", {}, ...rows.map(row)), element("tfoot", {}, row(total)))),
    small("Both columns cover the shipments that have a bill."),
  ];
}

const caseCard = (figures) => [
  element("h2", {}, "Business case"),
  small("Against running today's network with this scenario's demand and prices."),
  element("dl", { className: "tiles flat" }, ...figures.map(({ label, value }) => tile(label, value))),
];

function costTable(costs, isCompared) {
  const most = Math.max(...costs.map(({ amount }) => amount)) || 1;
  return [
    tableHead(["Component", "", "Amount", isCompared && "Change"]),
    element("tbody", {}, ...costs.map((cost) => element("tr", {}, cell(cost.label, "text"),
      cell(styled(element("span", { className: "bar" }), { width: `${(100 * cost.amount) / most}%` }), "bars"), cell(cost.value), isCompared && cell(change(cost))))),
  ];
}

export function drawView(view, referenceName, dataAddress) {
  byId("breakdown").hidden = !view;
  if (!view) return ["answer", "figures", "doubts"].forEach((id) => byId(id).replaceChildren());
  const { bills, doubts, difference } = view, isCompared = difference.length > 0;
  redraw(byId("figures"), [
    ...view.figures.map((figure) => tile(figure.label, figure.value, change(figure, figure.key !== "open_sites"))),
    bills && tile("Freight paid", bills.paid, element("span", { className: `change ${bills.is_far_off ? "worse" : ""}` }, `model is ${bills.total.off} off`)),
  ]);
  redraw(byId("answer"), [
    isCompared && element("span", {}, element("strong", {}, `Against ${referenceName}: `), difference.join(" "), " "),
    element("span", { className: isCompared ? "soft" : "" }, view.lead),
  ]);
  redraw(byId("doubts"), [doubts.length > 0 && element("details", { className: "banner" },
    element("summary", {}, `${counted(doubts.length, "doubt")} about the input`), element("ul", {}, ...items(doubts)), element("a", { href: dataAddress }, "Settle them under Data"))]);
  for (const [id, content] of Object.entries({ bills: bills && billTable(bills), case: view.case && caseCard(view.case) })) {
    byId(id).hidden = !content;
    redraw(byId(id), content || []);
  }
  redraw(byId("costs"), costTable(view.costs, isCompared));
  redraw(byId("notes"), items(view.notes));
  byId("note-card").hidden = !view.notes.length;
}

export function drawSites(view, { pageOf, forceOf, force }) {
  const wanted = byId("site-filter").value.trim().toLowerCase();
  const sites = view.sites.filter(({ id, name, open }) => (open || force) && `${id} ${name}`.toLowerCase().includes(wanted));
  const rows = sites.slice(0, MOST_SITE_ROWS).map(({ id, name, open, was_open: wasOpen, colour, throughput, cost }) => element("tr", {},
    element("td", { className: "text" }, styled(element("span", { className: `swatch ${open ? "" : "empty"}` }), { background: colour ?? "" }),
      pageOf(id) ? newTab(name, pageOf(id)) : name, open !== wasOpen && element("span", { className: `badge ${open ? "good" : "bad"}` }, open ? "opens" : "closes")),
    cell(throughput), cell(cost),
    force && cell(menu(FORCES, forceOf(id), (how) => force(id, how), { name: id, ariaLabel: `Force ${name}` }))));
  const more = sites.length - rows.length;
  redraw(byId("sites"), [tableHead(["Site", "Throughput", "Cost", Boolean(force) && "Force"]), element("tbody", {}, ...rows,
    more && element("tr", {}, element("td", { className: "text small", colSpan: 4 }, `${more} more: find one by name.`)))]);
}

export function drawFiles(run, sendAddress) {
  const look = { className: "button" }, key = [run.id, run.state, run.progress, sendAddress].join();
  if (byId("results").dataset.shows === key) return;
  byId("results").dataset.shows = key;
  redraw(byId("results"), run.state !== "done" ? [element("span", { className: "status busy small" }, progressOf(run))] : [
    run.request.reports && newTab("Read the report", fileOf(run, "report.html"), look),
    run.request.reports && newTab("Full map", fileOf(run, "map.html"), look),
    element("a", { href: sendAddress, ...look }, "Slides and files"),
  ]);
}
