// A scenario's plan on show: as soon as it is found, with its routes and its reports to follow.
import { ask, failureOf, fileOf, inPlainWords, isUnfinished, progressOf } from "./api.js";
import { box, button, byId, element, items, redraw, setStatus, small } from "./dom.js";
import { drawFiles, drawSites, drawView } from "./outcome.js";
import { clearMap, drawMap } from "./plan_map.js";
import { titleOf } from "./wording.js";

// `asking` has forceOf(id), force(id, how), add(lat, lon, how), remedy(choice) and onView().
export function stageOf(board, signal, asking) {
  let scenario, shown = null, wanted = "", failed = "";
  const retried = new Set();
  const shownRun = () => board.runs.get(shown?.run);
  const siteOf = (id) => shown?.view.sites.find((site) => site.id === id);
  const pageOf = (id) => shownRun()?.state === "done" && shownRun().request.reports && siteOf(id)?.page && fileOf(shownRun(), siteOf(id).page);
  const actions = () => (shown.isToday ? { pageOf } : { ...asking, pageOf });

  async function fetchView(key, run, reference) {
    const view = await ask("GET", `page/views/${run.id}?against=${reference?.id ?? ""}`).catch((error) => error);
    if (key !== wanted || signal.aborted) return;
    if (view.status === 409 && !retried.has(scenario)) { // Its files are gone, or too old to draw.
      retried.add(scenario);
      return board.solve(scenario);
    }
    if (view instanceof Error) throw view;
    const names = [titleOf(board.study, scenario.name), board.reference.name];
    view.scene.plans.forEach((plan, at) => (plan.name = names[at]));
    shown = { key, view, run: run.id, isToday: !scenario.question };
    drawView(view, board.reference.name, `#${board.study.id}/data`);
    shown.addRoutes = drawMap(view.scene, actions());
    asking.onView();
    draw(scenario);
  }

  async function fetchRoutes(plan) {
    const routes = await ask("GET", `page/routes/${plan.run}`).catch(() => null);
    if (!routes) return;
    plan.addRoutes?.(routes);
    plan.addRoutes = null;
  }

  async function drawFailure(run) {
    if (failed === (failed = run?.id ?? "") && run) return;
    byId("failure").hidden = !run;
    if (!run) return;
    const { conflicts = [], choices = [] } = run.error?.advice ?? {};
    const message = run.error && !run.error.advice ? await inPlainWords(failureOf(run)) : failureOf(run);
    redraw(byId("failure"), [
      element("h2", {}, run.error?.code === "infeasible" ? message : run.error ? "This scenario has no plan" : "This run was cancelled"),
      run.error && run.error.code !== "infeasible" && element("p", {}, message),
      conflicts.length > 0 && element("ul", {}, ...items(conflicts)),
      choices.length > 0 && element("p", {}, choices.length > 1 ? "Any one of these gives a plan:" : "This gives a plan:"),
      ...choices.map((choice) => box("remedy", button(choice.label, () => asking.remedy(choice)), small(choice.detail))),
      !["infeasible", "bad_input"].includes(run.error?.code) && button("Try again", () => board.solve(scenario)),
    ]);
  }

  function draw(chosen) {
    scenario = chosen;
    const run = board.runOf(scenario), isOver = run && !run.summary && !isUnfinished(run);
    const needed = !scenario || isOver ? [] : [...new Set([scenario, board.reference])].map((each) => board.runOf(each));
    const unready = needed.filter((each) => !each || (!each.summary && isUnfinished(each))), [awaited] = unready;
    const against = needed[1]?.summary ? needed[1] : undefined;
    const key = needed.length && !unready.length ? [run.id, against?.id, scenario.name, board.reference.name].join() : "";
    if (key && key !== wanted) fetchView((wanted = key), run, against);
    if (!key) wanted = "";
    if (!scenario || isOver) reset();
    const isBusy = Boolean(scenario) && !isOver && (!key || shown?.key !== key);
    drawFailure(isOver ? run : null);
    byId("shown").hidden = Boolean(isOver);
    byId("shown").classList.toggle("waiting", isBusy);
    byId("no-plan").hidden = Boolean(scenario);
    byId("solving").hidden = !isBusy;
    setStatus("progress", !isBusy ? "" : awaited ? progressOf(awaited) : key ? "Drawing the map" : "Starting", true);
    Object.assign(byId("cancel"), { hidden: !awaited, onclick: () => ask("POST", `v1/runs/${awaited.id}/cancel`) });
    if (!shownRun()) return;
    drawFiles(shownRun(), `#${board.study.id}/send/${scenario.id}`);
    drawTable();
    if (shown.addRoutes) fetchRoutes(shown);
  }

  // Drawn again only if it would differ, so that an open menu stays open.
  function drawTable() {
    const key = [byId("site-filter").value, shownRun()?.state === "done", JSON.stringify(scenario.question)].join();
    if (shown.table !== key) drawSites(shown.view, actions());
    shown.table = key;
  }

  function reset() {
    shown = null;
    drawView(null);
    clearMap();
  }

  Object.assign(byId("site-filter"), { value: "", oninput: drawTable });
  signal.addEventListener("abort", clearMap);
  reset();
  return { draw, siteOf, siteIds: () => shown?.view.sites.map(({ id }) => id) ?? [] };
}
