// The third screen: solve, see the plan, and ask what if.
import { ask, fileOf, follow, isUnfinished, pause, progressOf } from "./api.js";
import { button, byId, element, redraw, setStatus } from "./dom.js";
import { drawFigures, drawFiles, drawSites } from "./outcome.js";
import { clearMap, drawMap } from "./plan_map.js";
import { rulesForm } from "./rules.js";
import { runList } from "./run_list.js";
import { WhatIf } from "./what_if.js";

const GRACE_MILLISECONDS = 4000;

export async function showPlan(study, wantedRun, signal) {
  const { settings } = study.reading, rules = rulesForm(settings);
  let whatIf, shown = null;
  let turn = 0, awaited = null; // Each question takes a turn, and only the latest is answered.
  const siteOf = (id) => shown?.view.sites.find((site) => site.id === id);

  const actions = {
    forceOf: (id) => whatIf.forceOf(id),
    pageOf: (id) => shown.run.state === "done" && shown.run.request.reports && siteOf(id)?.page
      && fileOf(shown.run, siteOf(id).page),
    force(id, how) {
      whatIf.force(id, how);
      solve();
    },
    add: (lat, lon, how) => actions.force(whatIf.add(lat, lon, shown.view.sites.map(({ id }) => id)), how),
  };
  const runs = runList(study, {
    describe: rules.describe,
    show(run) {
      scrollTo({ top: 0 });
      return revisit(run);
    },
    forget: (run) => run.id === shown?.run.id && display(null),
    overrides() {
      const withoutAdded = new WhatIf(settings, whatIf.request());
      whatIf.candidates.forEach(({ id }) => withoutAdded.remove(id));
      rules.applyTo(withoutAdded.overrides);
      return withoutAdded.overrides;
    },
  }, signal);

  function pose(request) {
    whatIf = new WhatIf(settings, request);
    rules.show(whatIf.overrides);
    byId("failure").hidden = true;
    drawQuestion();
  }

  function drawQuestion() {
    redraw(byId("changes"), whatIf.changes((id) => siteOf(id)?.name ?? id).map(([text, undo]) =>
      element("li", {}, text, button("Undo", () => (undo(), solve()), { className: "quiet", name: text, ariaLabel: `Undo: ${text}` }))));
    if (shown) drawSites(shown.view, actions);
  }

  function display(run, view) {
    shown = run && { run, view };
    history.replaceState(null, "", `#${study.id}/plan${run ? `/${run.id}` : ""}`);
    runs.mark(run?.id);
    drawFigures(view);
    drawQuestion();
    if (!run) return clearMap();
    if (matchMedia("(max-width: 800px)").matches) byId("rules-box").open = false;
    drawFiles(run);
    shown.addRoutes = drawMap(view.scene, actions);
  }

  function showProgress(text) {
    byId("solving").hidden = !text;
    byId("no-plan").hidden = Boolean(text || shown);
    setStatus("progress", text, true);
  }

  function fail(message) {
    showProgress("");
    redraw(byId("failure"), [message, shown && button("Back to the plan shown", () => pose(shown.run.request))]);
    byId("failure").hidden = false;
    byId("failure").scrollIntoView({ block: "nearest" });
  }

  // A plan is shown as soon as it is found. Its routes and its reports follow.
  async function watch(first, ownTurn) {
    const isLatest = () => ownTurn === turn && !signal.aborted;
    let isShown = false;
    for await (const run of follow(first)) {
      if (isShown ? shown?.run.id !== run.id || signal.aborted : !isLatest()) return;
      if (isShown) shown.run = run;
      else awaited = isUnfinished(run) && !run.summary ? run : null;
      if (!isShown && run.summary) {
        const view = await ask("GET", `page/views/${run.id}`);
        if (!isLatest()) return;
        showProgress("");
        display(run, view);
        isShown = true;
      } else if (!isShown) showProgress(awaited ? progressOf(run) : "");
      else if (run.summary || isUnfinished(run)) drawFiles(run);
      else display(null);
      if (run.state === "done") drawQuestion(); // The sites now have pages to link to.
      if (run.error) fail(run.error.message);
      if (isShown && shown?.addRoutes) await fetchRoutes(shown);
    }
    await runs.refresh();
  }

  async function fetchRoutes(plan) {
    const routes = await ask("GET", `page/routes/${plan.run.id}`).catch(() => null);
    if (!routes) return;
    plan.addRoutes?.(routes);
    plan.addRoutes = null;
  }

  // Stopping a run costs its worker a cold start, so a short one is left to finish.
  async function dropIfSlow({ id }) {
    const run = await ask("GET", `v1/runs/${id}`);
    if (run.state === "running") await pause(GRACE_MILLISECONDS);
    if (!(await ask("GET", `v1/runs/${id}`)).summary) await ask("DELETE", `v1/runs/${id}`);
  }

  async function solve() {
    if (!byId("rules").reportValidity()) return;
    const ownTurn = ++turn;
    if (awaited) dropIfSlow(awaited).catch(() => {});
    awaited = null;
    rules.applyTo(whatIf.overrides);
    byId("failure").hidden = true;
    drawQuestion();
    showProgress("Starting");
    try {
      const run = await ask("POST", "v1/runs", { kind: "solve", study: study.id, based_on: shown?.run.id, ...whatIf.request() });
      if (ownTurn !== turn) return await dropIfSlow(run);
      await Promise.all([runs.refresh(), watch(run, ownTurn)]);
    } catch (error) {
      if (error.status === undefined) throw error;
      if (ownTurn === turn) fail(error.message);
    }
  }

  function revisit(run) {
    pose(run.request);
    return watch(run, ++turn);
  }

  const onSubmit = (id, act) => (byId(id).onsubmit = (event) => (event.preventDefault(), act(event.target)));
  onSubmit("rules", solve);
  onSubmit("by-coordinates", ({ lat, lon }) => actions.add(+lat.value, +lon.value, ""));
  byId("cancel").onclick = () => awaited && ask("POST", `v1/runs/${awaited.id}/cancel`);
  byId("site-filter").oninput = drawQuestion;
  byId("rules-box").open = true;
  pose();
  display(null);
  showProgress("");
  const solves = (await runs.refresh()).filter((run) => run.request.kind === "solve" && (run.summary || isUnfinished(run)));
  const last = solves.find((run) => run.id === wantedRun) ?? solves[0];
  if (last && !turn && !signal.aborted) await revisit(last);
}
