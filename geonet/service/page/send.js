// The Take away step: slides, workbooks, pages and pictures of one plan, and of the comparison.
import { ask, failureOf, fileOf } from "./api.js";
import { BEST } from "./board.js";
import { comparedOf, comparisonOf, jobOn } from "./compared.js";
import { byId, element, redraw, small, waiting } from "./dom.js";
import { listed, titleOf } from "./wording.js";

const FILES = {
  "plan.pptx": ["Slides", "The answer, today against the plan, the business case, each site and the assumptions. Charts and tables can be edited."],
  "plan.xlsx": ["Workbook", "Sites, customers, flows and every cost."],
  "report.html": ["Report", "With a page for each site. Print it for a PDF."],
  "map.html": ["Interactive map", "One file to send on, with search and filters."],
  "map.png": ["Picture of the map", "Sharp enough for a slide or for print."],
  "comparison.pptx": ["Comparison slides", "The scenarios side by side, with editable charts."],
  "comparison.xlsx": ["Comparison workbook", "Every scenario's figures, and who moves."],
  "comparison.html": ["Comparison page", "Table, bridges and maps. Print it for a PDF."],
};

function sendable(href, kind, [title, about], properties) {
  return element("a", { className: "sendable", href, ...properties },
    element("span", { className: `kind ${kind}` }, kind), element("span", {}, element("strong", {}, title), small(about)));
}

async function linksOf(run) {
  const names = await ask("GET", `v1/runs/${run.id}/files`), stem = run.request.title.replace(/[^\p{L}\p{N}%+,.-]+/gu, " ").slice(0, 150);
  return [
    ...Object.keys(FILES).filter((name) => names.includes(name)).map((name) => {
      const kind = name.split(".")[1], isToRead = kind === "html" && name !== "map.html";
      return sendable(fileOf(run, name), kind, FILES[name], isToRead ? { target: "_blank" } : { download: `${stem}.${kind}` });
    }),
    sendable(`v1/runs/${run.id}/archive`, "zip", ["Everything", "All of these, with the data as CSV."], { download: "" }),
  ];
}

async function drawJob(holder, { run, awaited }, otherwise) {
  const key = run?.id ?? awaited ?? otherwise;
  if (holder.dataset.shows === key) return;
  holder.dataset.shows = key;
  const content = run?.state === "done" ? await linksOf(run) : [awaited ? waiting(awaited) : element("p", {}, run ? failureOf(run) : otherwise)];
  if (holder.dataset.shows === key) redraw(holder, content);
}

export async function showSendables(board, signal, wanted) {
  let chosen = board.find(wanted) ?? board.find(BEST) ?? board.scenarios.at(-1);
  const exporting = jobOn(board, ([plan]) => plan && { kind: "export", name: plan.name, run: plan.run, title: titleOf(board.study, plan.name), deck: true, plain: true });
  const comparing = jobOn(board, comparisonOf(board, true));

  function draw() {
    drawJob(byId("plan-files"), exporting(chosen ? [chosen] : []), "There is no plan to take away yet. Find one under Scenarios.");
    drawJob(byId("comparison-files"), comparing(comparedOf(board)), "It takes two scenarios with a plan.");
  }

  async function choose(scenario) {
    chosen = scenario;
    draw();
    for (const each of [chosen, ...comparedOf(board)].filter(Boolean)) await board.ensure(each);
  }

  byId("sent-plan").replaceChildren(...board.scenarios.map(({ id, name }) => new Option(name, id, false, id === chosen.id)));
  byId("sent-plan").hidden = !chosen;
  byId("sent-plan").onchange = ({ target }) => choose(board.find(target.value));
  byId("sent-names").textContent = listed(comparedOf(board).map(({ name }) => name), 5);
  board.onChange = draw;
  await choose(chosen);
}
