// A study's runs: to name, show, compare and delete.
import { ask, fileOf, isUnfinished, progressOf } from "./api.js";
import { button, byId, counted, element, newTab, when } from "./dom.js";

const PAGES = { compare: "comparison.html", frontier: "frontier.html" };

// `plan` has show(run), forget(run), describe(key, value) and overrides().
export function runList(study, plan, signal) {
  const rows = new Map();
  let timer, shownId, latest = 0;
  const ticked = () => [...rows.values()].filter((row) => row.tick.checked).reverse();
  const nameOf = (id) => rows.get(id)?.name.value || "an unnamed run";

  function question({ request }) {
    if (request.runs?.length) return `Comparison of ${request.runs.map(nameOf).join(" and ")}`;
    return [
      { compare: "Comparison of scenarios", frontier: request.by === "co2" ? "Cost against CO₂" : "Cost by number of sites" }[request.kind],
      request.scenario,
      request.candidates?.length && `${counted(request.candidates.length, "candidate")} added`,
      ...Object.entries(request.overrides).map(([key, value]) => plan.describe(key, value)),
    ].filter(Boolean).join(" · ") || "The study as it stands";
  }

  function outcome(run) {
    if (isUnfinished(run)) return progressOf(run);
    if (!run.summary) return run.error?.message ?? (run.state === "done" ? "Ready" : "Cancelled");
    const { open_sites: sites, total_cost: cost, currency } = run.summary;
    return `${counted(sites.length, "site")}, ${cost.toLocaleString("en-US", { style: "currency", currency, maximumFractionDigits: 0 })}`;
  }

  // A row's controls are made once, so that a refresh never disturbs someone typing a name.
  function newRow(run) {
    const address = `v1/runs/${run.id}`, quiet = { className: "quiet" };
    const row = {
      tick: element("input", { type: "checkbox", ariaLabel: "Compare this run", onchange: updateCompare }),
      name: element("input", {
        value: run.name, placeholder: "Name this run", ariaLabel: "Name of the run", maxLength: 200,
        onchange: () => (row.saving = ask("PATCH", address, { name: row.name.value }).then(refresh)),
      }),
      outcome: element("span"),
      question: element("span", { className: "small" }),
      open: PAGES[run.request.kind] ? newTab("Open", fileOf(run, PAGES[run.request.kind])) : button("Show", () => plan.show(row.run), quiet),
      zip: element("a", { href: `${address}/archive`, download: "", ariaLabel: "Download this run" }, "ZIP"),
    };
    const remove = async () => {
      if (row.name.value && !confirm(`Delete “${row.name.value}”?`)) return;
      await ask("DELETE", address);
      plan.forget(run);
      await refresh();
    };
    row.item = element("li", {}, row.tick, row.name, element("span", {}, row.outcome, row.question),
      element("span", {}, row.open, row.zip, button("Delete", remove, quiet)));
    return row;
  }

  function updateCompare() {
    byId("compare").disabled = ticked().length < 2;
  }

  async function refresh() {
    const turn = ++latest, runs = await ask("GET", `v1/runs?study=${study.id}&limit=1000`);
    if (signal.aborted || turn !== latest) return runs;
    const ids = new Set(runs.map((run) => run.id));
    for (const [id, row] of rows) if (!ids.has(id) && rows.delete(id)) row.item.remove();
    for (const run of runs.toReversed()) {
      if (!rows.has(run.id)) byId("runs").prepend(rows.set(run.id, newRow(run)).get(run.id).item);
      const row = Object.assign(rows.get(run.id), { run }), isDone = run.state === "done";
      row.item.ariaCurrent = run.id === shownId;
      row.tick.hidden = !(isDone && run.summary);
      row.open.hidden = row.zip.hidden = !isDone;
      Object.assign(row.outcome, { textContent: outcome(run), className: isUnfinished(run) ? "status busy" : "" });
      row.question.textContent = `${question(run)} · ${when(run.created)}`;
    }
    updateCompare();
    clearTimeout(timer);
    if (runs.some(isUnfinished)) timer = setTimeout(refresh, 700);
    return runs;
  }

  async function analyse(request) {
    await Promise.all([...rows.values()].map((row) => row.saving));
    await ask("POST", "v1/runs", request);
    await refresh();
  }

  byId("runs").replaceChildren();
  byId("compare").onclick = () => analyse({ kind: "compare", runs: ticked().map((row) => row.run.id) });
  byId("scenarios").hidden = !Object.keys(study.reading.settings.scenarios).length;
  byId("scenarios").onclick = () => analyse({ kind: "compare", study: study.id });
  byId("frontier").onclick = () => analyse({ kind: "frontier", study: study.id, overrides: plan.overrides() });
  return {
    refresh,
    mark(id) {
      shownId = id;
      for (const [each, row] of rows) row.item.ariaCurrent = each === id;
    },
  };
}
