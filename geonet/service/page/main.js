// Chooses the screen from the address: #, #STUDY/data, #STUDY/plan or #STUDY/plan/RUN.
import { ServiceError, ask } from "./api.js";
import { showData } from "./data.js";
import { byId } from "./dom.js";
import { showPlan } from "./plan.js";
import { showStart } from "./start.js";

let visit = new AbortController();

async function route() {
  visit.abort();
  const { signal } = (visit = new AbortController());
  const [, id, step, run] = location.hash.match(/^#(\w+)\/(data|plan)(?:\/(\w+))?$/) ?? [];
  const study = id && (await ask("GET", `v1/studies/${id}`).catch(showTrouble));
  if (signal.aborted) return;
  const screen = !study ? "start" : study.reading.faults.length ? "data" : step;
  for (const main of document.querySelectorAll("main")) main.hidden = main.id !== screen;
  byId("study-name").textContent = study?.name ?? "";
  document.title = study ? `${study.name}: geonet` : "geonet";
  byId("steps").hidden = !study;
  for (const each of ["data", "plan"]) Object.assign(byId(`to-${each}`), { href: `#${id}/${each}`, ariaCurrent: each === screen });
  byId(screen).querySelector("h1").focus();
  if (screen === "start") await showStart();
  else if (screen === "data") showData(study, signal);
  else await showPlan(study, run, signal);
}

function showTrouble(error) {
  Object.assign(byId("trouble"), { textContent: error.message, hidden: false });
}

addEventListener("unhandledrejection", (event) => {
  showTrouble(event.reason);
  if (event.reason instanceof ServiceError) event.preventDefault();
});
for (const action of ["click", "change"]) addEventListener(action, () => (byId("trouble").hidden = true), true);
addEventListener("hashchange", route);
route();
