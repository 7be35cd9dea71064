// The Data step: what was read, what is wrong with it, and the means to mend it.
import { ask, formOf } from "./api.js";
import { columnCards, unitFields } from "./columns.js";
import { decisionsOf } from "./decisions.js";
import { byId, element, items, quiet, redraw, setStatus, small, tile } from "./dom.js";
import { issueCards } from "./issues.js";
import { askForSite } from "./site_dialog.js";
import { siteTable } from "./site_table.js";
import { firstStep, hasToday, isBlocked, markSteps } from "./steps.js";
import { counted, figure } from "./wording.js";

export function showData(study, signal) {
  let { overrides, sites } = study, queue = Promise.resolve(), pending = 0, replaced = null;

  // One after another, so that the last choice is the one that stays.
  function send(request) {
    setStatus("data-status", "Reading it again", true);
    byId("confirm").disabled = true;
    pending++;
    queue = queue.catch(() => {}).then(async () => {
      try {
        study = await request();
      } finally {
        if (!--pending && !signal.aborted) draw();
      }
    });
  }

  const save = () => send(() => ask("PATCH", `v1/studies/${study.id}`, { overrides, sites }));
  const edits = {
    current: (key) => overrides[key],
    // An undefined value takes a decision back.
    set(more) {
      overrides = Object.fromEntries(Object.entries({ ...overrides, ...more }).filter(([, value]) => value !== undefined));
      save();
    },
    site(id, size, values) {
      const isIt = (each) => each.id === id && (each.size ?? "") === size;
      sites = sites.some(isIt) ? sites.map((each) => (isIt(each) ? { ...each, ...values } : each)) : [...sites, { id, ...(size && { size }), ...values }];
      save();
    },
    forgetSite(id) {
      sites = sites.filter((each) => each.id !== id);
      save();
    },
  };

  function upload(files, replaces) {
    const form = formOf(files);
    if (replaces) form.append("replaces", replaces);
    byId("newer-files").value = "";
    if (files.length) send(() => ask("POST", `v1/studies/${study.id}/files`, form));
  }

  function chooseFiles(replaces) {
    replaced = replaces;
    Object.assign(byId("newer-files"), { multiple: !replaces }).click();
  }

  function drawSites() {
    byId("site-card").hidden = !study.reading.outline;
    if (!study.reading.outline) return;
    byId("add-own-site").hidden = !study.reading.outline.takes_new_sites;
    redraw(byId("site-table"), siteTable(study.reading.outline, sites, byId("site-search").value, edits));
  }

  function draw() {
    ({ overrides, sites } = study);
    const { issues, outline } = study.reading, decisions = decisionsOf(study, edits);
    markSteps(study, "data");
    setStatus("data-status", verdict(study));
    Object.assign(byId("confirm"), {
      disabled: isBlocked(study), onclick: () => (location.hash = firstStep(study)),
      textContent: isBlocked(study) ? "Continue" : hasToday(study) ? "See today's network" : "Continue to the plan",
    });
    redraw(byId("data-figures"), outline ? figuresOf(outline) : []);
    redraw(byId("findings"), issueCards(issues, edits));
    redraw(byId("file-list"), study.files.map((name) => element("li", {},
      element("span", {}, name, small(tablesIn(name, study.reading.settings))), quiet("Replace", () => chooseFiles(name), `Replace ${name}`))));
    redraw(byId("reading-choices"), unitFields(study, edits));
    byId("decided").hidden = !decisions.length;
    redraw(byId("decisions"), decisions.map(([text, undo]) => element("li", {}, element("span", {}, text), quiet("Undo", undo, `Undo: ${text}`))));
    redraw(byId("tables"), columnCards(study, edits));
    redraw(byId("reading-notes"), items(issues.filter(({ kind }) => kind === "note").map(({ message }) => message)));
    drawSites();
  }

  Object.assign(byId("site-search"), { value: "", oninput: drawSites });
  byId("add-files").onclick = () => chooseFiles(null);
  byId("newer-files").onchange = ({ target }) => upload([...target.files], replaced);
  byId("add-own-site").onclick = async () => {
    const site = await askForSite(study.reading.outline, study.reading.outline.sites.map(({ id }) => id));
    if (site) edits.site(site.id, "", site);
  };
  addEventListener("drop", (event) => upload([...event.dataTransfer.files]), { signal });
  draw();
}

function verdict({ reading }) {
  const count = (wanted) => reading.issues.filter(({ kind }) => kind === wanted).length;
  if (count("fault")) return `${counted(count("fault"), "problem")} to mend before it can be solved.`;
  if (count("conflict")) return "It is read, but no plan can meet its rules. Solving offers the changes that give one.";
  return count("doubt") ? `Ready to solve, with ${counted(count("doubt"), "doubt")} to settle.` : "Ready to solve.";
}

const figuresOf = ({ customers, demand, years, units, site_count: sites, todays_sites: today }) => [
  tile("Customers", figure(customers)),
  tile(years === 1 ? "Demand a year" : `Demand over ${figure(years)} years`, figure(demand), small(units.flow)),
  tile("Sites", figure(sites)),
  today.length > 0 && tile("In use today", figure(today.length)),
];

const tablesIn = (file, settings) => Object.keys(settings ?? {}).filter((table) => settings[table]?.file === file).join(", ");
