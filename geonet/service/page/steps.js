// The steps of the week, across the top.
import { TODAY } from "./board.js";
import { byId } from "./dom.js";

const STEPS = { data: "data", today: `plan/${TODAY}`, plan: "plan", compare: "compare", send: "send" };

export const isBlocked = ({ reading }) => !reading.outline || reading.issues.some(({ kind }) => kind === "fault");
export const hasToday = ({ reading }) => reading.outline?.todays_sites.length > 0;
export const firstStep = (study) => `#${study.id}/${STEPS[hasToday(study) ? "today" : "plan"]}`;

export function markSteps(study, current) {
  byId("study-name").textContent = study?.name ?? "";
  document.title = study ? `${study.name}: geonet` : "geonet";
  byId("steps").hidden = !study;
  if (!study) return;
  for (const [step, address] of Object.entries(STEPS)) {
    const link = Object.assign(byId(`to-${step}`), { href: `#${study.id}/${address}`, ariaCurrent: step === current });
    if (step !== "data" && isBlocked(study)) link.removeAttribute("href");
  }
  byId("to-today").hidden = !isBlocked(study) && !hasToday(study);
}
