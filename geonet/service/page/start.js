// The first screen: upload a study, take the example, or return to an earlier one.
import { ask, formOf } from "./api.js";
import { byId, element, quiet, setStatus, small } from "./dom.js";
import { when } from "./wording.js";

export async function showStart(signal) {
  for (const kind of ["dragover", "dragleave", "drop"]) addEventListener(kind, (event) => {
    byId("drop").classList.toggle("over", kind === "dragover");
    if (kind === "drop") upload([...event.dataTransfer.files]);
  }, { signal });
  await listStudies();
}

async function listStudies() {
  const studies = await ask("GET", "v1/studies");
  byId("earlier").hidden = !studies.length;
  byId("studies").replaceChildren(...studies.map((study) => element("li", {},
    element("span", {}, element("a", { href: `#${study.id}/plan` }, study.name), small(`${when(study.created)} · ${study.files.join(", ")}`)),
    quiet("Delete", () => remove(study), `Delete ${study.name}`))));
}

async function remove(study) {
  if (!confirm(`Delete “${study.name}” with all its scenarios and runs?`)) return;
  await ask("DELETE", `v1/studies/${study.id}`);
  await listStudies();
}

async function add(path, body, step) {
  if (byId("start-status").textContent) return;
  setStatus("start-status", "Reading and pricing the study", true);
  try {
    location.hash = `${(await ask("POST", path, body)).id}/${step}`;
  } finally {
    setStatus("start-status", "");
  }
}

function upload(files) {
  byId("files").value = "";
  if (files.length) add("v1/studies", formOf(files), "data");
}

byId("example").onclick = () => add("v1/studies/example", undefined, "plan");
byId("choose").onclick = () => byId("files").click();
byId("files").onchange = () => upload([...byId("files").files]);
