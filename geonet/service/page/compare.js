// The Compare step: one table, then for any scenario its bridge of cost and its map.
import { ask, failureOf, fileOf } from "./api.js";
import { bridgeChart } from "./bridge.js";
import { comparedOf, comparisonOf, include, jobOn } from "./compared.js";
import { byId, cell, element, items, redraw, setStatus, tableHead, tick } from "./dom.js";

export async function showComparison(board, signal) {
  const comparing = jobOn(board, comparisonOf(board, false));
  let shown, pair;

  function drawPair(run, view) {
    const names = run.request.names, at = Math.max(1, names.indexOf(pair));
    byId("pair").replaceChildren(...names.slice(1).map((name) => new Option(name, name, false, name === names[at])));
    byId("pair").onchange = () => choose(byId("pair").value);
    byId("pair-title").textContent = `From ${names[0]} to`;
    redraw(byId("bridge"), bridgeChart(view.bridges[at - 1]));
    // A new frame, since a new address in the old one would join the browser's history.
    byId("swipe").replaceWith(Object.assign(byId("swipe").cloneNode(), { src: fileOf(run, `map-${at}.html`) }));
    const tone = (text) => (text.startsWith("+") ? "change worse" : text.startsWith("−") ? "change better" : "");
    redraw(byId("overview"), [tableHead(view.header), element("tbody", {}, ...view.rows.map(([name, ...cells], row) =>
      element("tr", { ariaCurrent: row === at },
        element("td", { className: "text" }, row ? element("button", { className: "link", name, onclick: () => choose(name) }, name) : name,
          !row && element("span", { className: "badge" }, "Reference")),
        ...cells.map((text, column) => cell(text, view.header[column + 1] === "Change" ? tone(text) : "")))))]);

    function choose(name) {
      pair = name;
      drawPair(run, view);
    }
  }

  async function drawRun(run) {
    const view = await ask("GET", `page/comparisons/${run.id}`);
    if (shown !== run.id || signal.aborted) return;
    const unplanned = comparedOf(board).filter((each) => !board.runOf(each)?.summary).map(({ name }) => `${name} has no plan, so it is left out.`);
    setStatus("compare-status", view.lead);
    byId("printed-title").textContent = run.request.title;
    redraw(byId("compare-notes"), items([...unplanned, ...view.notes]));
    byId("comparison").hidden = false;
    drawPair(run, view);
  }

  function draw() {
    const { run, awaited } = comparing(comparedOf(board));
    if (run?.state === "done") return shown === run.id || ((shown = run.id), drawRun(run));
    shown = null;
    byId("comparison").hidden = true;
    setStatus("compare-status", awaited ?? (run ? failureOf(run) : "It takes two scenarios with a plan. Make one under Scenarios."), Boolean(awaited));
  }

  async function solveAndDraw() {
    draw();
    for (const scenario of comparedOf(board)) await board.ensure(scenario);
  }

  redraw(byId("compared"), board.scenarios.map((scenario) => tick(scenario.name, {
    checked: comparedOf(board).includes(scenario), disabled: scenario === board.reference,
    onchange: ({ target }) => (include(board, scenario, target.checked), solveAndDraw()),
  })));
  byId("compare-send").href = `#${board.study.id}/send`;
  board.onChange = draw;
  await solveAndDraw();
}
