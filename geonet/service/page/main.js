// Chooses the screen from the address: #, #STUDY/data, #STUDY/plan[/SCENARIO], #STUDY/compare or #STUDY/send.
import { ServiceError, ask } from "./api.js";
import { Board, TODAY } from "./board.js";
import { showComparison } from "./compare.js";
import { showData } from "./data.js";
import { byId } from "./dom.js";
import { showPlan } from "./plan.js";
import { showSendables } from "./send.js";
import { showStart } from "./start.js";
import { isBlocked, markSteps } from "./steps.js";

const ON_THE_BOARD = { plan: showPlan, compare: showComparison, send: showSendables };
let visit = new AbortController();

// An earlier version's reading lacks what the forms need.
async function studyOf(id) {
  const study = await ask("GET", `v1/studies/${id}`);
  return study.reading.outline || study.reading.issues.length ? study : ask("PATCH", `v1/studies/${id}`, {});
}

async function route() {
  visit.abort();
  const { signal } = (visit = new AbortController());
  const [, id, step, scenario] = location.hash.match(/^#(\w+)\/(data|plan|compare|send)(?:\/(\w+))?$/) ?? [];
  const study = id && (await studyOf(id).catch(showTrouble));
  const screen = !study ? "start" : isBlocked(study) ? "data" : step;
  const board = screen in ON_THE_BOARD && (await Board.open(study, signal));
  if (signal.aborted) return;
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  for (const main of document.querySelectorAll("main")) main.hidden = main.id !== screen;
  byId("printed-title").textContent = "";
  markSteps(study, scenario === TODAY ? "today" : screen);
  scrollTo({ top: 0 });
  byId(screen).querySelector("h1").focus({ preventScroll: true });
  if (screen === "start") await showStart(signal);
  else if (screen === "data") showData(study, signal);
  else await ON_THE_BOARD[screen](board, signal, scenario);
}

function showTrouble(error) {
  Object.assign(byId("trouble"), { textContent: error.message, hidden: false });
}

addEventListener("unhandledrejection", (event) => {
  showTrouble(event.reason);
  if (event.reason instanceof ServiceError) event.preventDefault();
});
for (const action of ["click", "change"]) addEventListener(action, () => (byId("trouble").hidden = true), true);
// A file dropped where none is wanted would otherwise replace the page.
for (const kind of ["dragover", "drop"]) addEventListener(kind, (event) => event.preventDefault());
addEventListener("hashchange", route);
route();
