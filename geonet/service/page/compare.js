// The Compare step: one table, then for any scenario its bridge of cost and its map.
import { ask, failureOf, fileOf } from "./api.js";
import { bridgeChart } from "./bridge.js";
import { comparedOf, comparisonOf, include, jobOn } from "./compared.js";
import { box, byId, cell, element, items, redraw, setStatus, tableHead, tick } from "./dom.js";
import { titleOf } from "./wording.js";

const tableOf = ({ header, rows, text_columns: textColumns }) => element("table", {}, tableHead(header, textColumns),
  element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map((text, at) => cell(text, at < textColumns ? "text" : ""))))));

export async function showComparison(board, signal) {
  const comparing = jobOn(board, comparisonOf(board, false));
  let shown, pair;

  function drawPair(run, view) {
    // The table's names, which tell apart scenarios that were given the same one.
    const names = view.rows.map(([name]) => name), at = Math.max(1, names.indexOf(pair));
    byId("pair").replaceChildren(...names.slice(1).map((name) => new Option(name, name, false, name === names[at])));
    byId("pair").onchange = () => choose(byId("pair").value);
    byId("pair-title").textContent = `From ${names[0]} to`;
    redraw(byId("bridge"), bridgeChart(view.bridges[at - 1]));
    const map = view.maps[at - 1];
    redraw(byId("swipe"), [map && element("iframe", { src: fileOf(run, map), title: "The two plans on a map, with who moves" })]);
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
    shown = run.id;
    const view = await ask("GET", `page/comparisons/${run.id}`);
    if (shown !== run.id || signal.aborted) return;
    const unplanned = comparedOf(board).filter((each) => !board.runOf(each)?.summary).map(({ name }) => `${name} has no plan, so it is left out.`);
    setStatus("compare-status", view.lead);
    byId("printed-title").textContent = titleOf(board.study, "Comparison");
    redraw(byId("compare-notes"), items([...unplanned, ...view.notes]));
    byId("compare-note-card").hidden = !byId("compare-notes").children.length;
    byId("targets").hidden = !view.targets;
    redraw(byId("targets"), view.targets ? [element("h2", {}, "Service against each scenario's own target"), box("scroll", tableOf(view.targets))] : []);
    byId("comparison").hidden = false;
    drawPair(run, view);
  }

  // A map that is merely hidden would try to fit itself into no room.
  function hide() {
    shown = null;
    byId("swipe").replaceChildren();
    byId("comparison").hidden = true;
  }

  function draw() {
    const { run, awaited } = comparing(comparedOf(board));
    if (run?.state === "done") return shown === run.id || drawRun(run);
    hide();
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
  signal.addEventListener("abort", hide);
  board.onChange = draw;
  await solveAndDraw();
}
