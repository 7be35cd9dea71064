// The list of scenarios, each with its cost against the reference, and the runs before them.
import { failureOf, fileOf, isUnfinished } from "./api.js";
import { byId, element, newTab, quiet, redraw, small } from "./dom.js";
import { counted, money, when } from "./wording.js";

const MOST_RUNS = 100;
const outcomeOf = ({ summary }) => `${counted(summary.open_sites.length, "site")}, ${money(summary.total_cost, summary.currency)}`;

function standing(board, scenario) {
  const run = board.runOf(scenario), reference = board.runOf(board.reference)?.summary;
  if (!run) return [small(scenario.run ? "The data has changed: open it to solve again" : "Not solved yet")];
  if (!run.summary) return [isUnfinished(run) ? element("span", { className: "small status busy" }, "Solving") : small(run.error ? "No plan" : "Cancelled")];
  const share = reference?.total_cost && reference.currency === run.summary.currency && run.summary.total_cost / reference.total_cost - 1;
  const text = Math.abs(share) < 5e-5 ? "same" : `${share < 0 ? "−" : "+"}${Math.abs(100 * share).toFixed(Math.abs(share) < 0.001 ? 2 : 1)}%`;
  return [small(outcomeOf(run)), scenario !== board.reference && typeof share === "number"
    && element("span", { className: `change ${text === "same" ? "" : share > 0 ? "worse" : "better"}` }, text)];
}

export function drawScenarios(board, current, show) {
  redraw(byId("scenarios"), board.scenarios.map((scenario) => element("li", {},
    element("button", { type: "button", name: scenario.id, ariaCurrent: scenario === current, onclick: () => show(scenario) },
      element("strong", {}, scenario.name), ...standing(board, scenario), scenario === board.reference && element("span", { className: "badge" }, "Reference")))));
}

// `revive(run)` makes a scenario of one.
export function drawHistory(board, revive) {
  const isEarlier = (run) => ["solve", "baseline"].includes(run.request.kind) && !isUnfinished(run) && !board.scenarios.some((each) => board.runOf(each) === run);
  const runs = [...board.runs.values()].filter(isEarlier).reverse().slice(0, MOST_RUNS);
  byId("history").hidden = !runs.length;
  redraw(byId("runs"), runs.map((run) => {
    const name = run.name || "Unnamed run", isDone = run.state === "done";
    const facts = [run.summary ? outcomeOf(run) : failureOf(run).split("\n")[0], when(run.created), run.basis !== board.study.basis && "on earlier data"];
    return element("li", {}, element("span", {}, name, small(facts.filter(Boolean).join(" · "))),
      element("span", { className: "actions" },
        isDone && run.request.reports && newTab("Report", fileOf(run, "report.html")),
        isDone && element("a", { href: `v1/runs/${run.id}/archive`, download: "" }, "ZIP"),
        run.request.kind === "solve" && quiet("Make it a scenario", () => revive(run), `Make ${name} a scenario`),
        quiet("Delete", () => confirm(`Delete the run “${name}”?`) && board.removeRun(run), `Delete the run ${name}`)));
  }));
}
