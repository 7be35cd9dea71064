// The first screen: upload a study, take the example, or return to an earlier one.
import { ask } from "./api.js";
import { button, byId, element, setStatus, when } from "./dom.js";

export async function showStart() {
  const studies = await ask("GET", "v1/studies");
  byId("earlier").hidden = !studies.length;
  byId("studies").replaceChildren(...studies.map((study) => element("tr", {},
    element("td", { className: "text" }, element("a", { href: `#${study.id}/plan` }, study.name)),
    element("td", { className: "text small" }, `${when(study.created)} · ${study.files.join(", ")}`),
    element("td", {}, button("Delete", () => remove(study), { className: "quiet", ariaLabel: `Delete ${study.name}` })))));
}

async function remove(study) {
  if (!confirm(`Delete “${study.name}” and all its runs?`)) return;
  await ask("DELETE", `v1/studies/${study.id}`);
  await showStart();
}

async function add(path, body, step) {
  if (byId("start-status").textContent) return;
  setStatus("start-status", "Reading the study", true);
  try {
    location.hash = `${(await ask("POST", path, body)).id}/${step}`;
  } finally {
    setStatus("start-status", "");
  }
}

function upload(files) {
  const form = new FormData();
  for (const file of files) form.append("files", file);
  byId("files").value = "";
  if (form.has("files")) add("v1/studies", form, "data");
}

byId("example").onclick = () => add("v1/studies/example", undefined, "plan");
byId("choose").onclick = () => byId("files").click();
byId("files").onchange = () => upload([...byId("files").files]);
// A file dropped beside the box would otherwise replace the page.
for (const kind of ["dragover", "dragleave", "drop"]) addEventListener(kind, (event) => {
  event.preventDefault();
  byId("drop").classList.toggle("over", kind === "dragover");
  if (kind === "drop" && !byId("start").hidden) upload([...event.dataTransfer.files]);
});
