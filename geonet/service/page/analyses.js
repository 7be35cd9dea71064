// The analyses that are one click from a plan. Each is asked the plan's own question.
import { ask, failureOf, fileOf, isUnfinished, progressOf } from "./api.js";
import { box, button, byId, element, newTab, redraw, waiting } from "./dom.js";

const MOST_EXPLAINED = 15; // Each takes several solves.
const ANALYSES = [
  ["Cost by number of sites", { kind: "frontier", by: "sites" }],
  ["Cost against CO₂", { kind: "frontier", by: "co2" }],
  ["Sensitivity", { kind: "sensitivity" }],
  ["Why these sites?", { kind: "explain" }],
];

export function showAnalyses(board) {
  const dialog = byId("analysis");
  let scenario, open = null, drawn = "", latest = 0;

  // Among many candidates: the plan's own, the reference's, and those that the planner added.
  function explained() {
    const { propose, candidates } = scenario.question, opened = (each) => board.runOf(each)?.summary?.open_sites ?? [];
    if (board.outline.site_count + propose + candidates.length <= MOST_EXPLAINED) return [];
    const own = opened(board.reference).filter((id) => board.outline.sites.some((site) => site.id === id));
    return [...new Set([...opened(scenario), ...own, ...candidates.map(({ id }) => id)])];
  }

  async function start(title, request) {
    const turn = ++latest;
    [open, drawn] = [null, ""];
    byId("analysis-title").textContent = `${title} · ${scenario.name}`;
    redraw(byId("analysis-links"), []);
    redraw(byId("analysis-body"), [waiting("Starting")]);
    dialog.showModal();
    const sites = request.kind === "explain" && { sites: explained() };
    const id = await board.job({ ...request, ...sites, name: `${title}, ${scenario.name}`.slice(0, 200), ...board.asked(scenario), based_on: scenario.run })
      .catch((error) => (dialog.close(), Promise.reject(error)));
    if (turn === latest) open = id;
    drawRun();
  }

  // Before the dialog hides, as a map in it would try to fit itself into no room.
  function forget() {
    latest++;
    open = null;
    byId("analysis-body").replaceChildren();
  }

  function drawRun() {
    const run = board.runs.get(open), key = run && [run.id, run.state, run.progress].join();
    if (!run || drawn === key) return;
    drawn = key;
    const page = fileOf(run, `${run.request.kind}.html`), isDone = run.state === "done", look = { className: "button" };
    redraw(byId("analysis-links"), isDone ? [newTab("Open to print", page, look), element("a", { href: `v1/runs/${run.id}/archive`, download: "", ...look }, "Download")] : []);
    redraw(byId("analysis-body"), [isDone ? element("iframe", { src: page, title: byId("analysis-title").textContent })
      : !isUnfinished(run) ? element("p", { className: "banner fault" }, failureOf(run))
      : box("pending", waiting(progressOf(run)), element("p", { className: "small" }, "It solves the network many times. You can close this and come back."),
        button("Cancel", () => ask("POST", `v1/runs/${run.id}/cancel`)))]);
  }

  redraw(byId("analyses"), ANALYSES.map(([title, request]) => button(title, () => start(title, request))));
  byId("analysis-close").onclick = () => (forget(), dialog.close());
  dialog.oncancel = forget;
  board.signal.addEventListener("abort", forget);
  return {
    draw(chosen) {
      scenario = chosen;
      byId("analyses").hidden = !scenario?.question;
      byId("analyses").inert = !board.runOf(scenario)?.summary;
      drawRun();
    },
  };
}
