// The Today and Scenarios steps: choose a scenario, edit its question, and see its plan.
import { showAnalyses } from "./analyses.js";
import { BEST, TODAY } from "./board.js";
import { byId, element, quiet, redraw } from "./dom.js";
import { findForm, percentForm, rulesForm, serviceForm } from "./forms.js";
import { PROPOSED, Question } from "./question.js";
import { drawHistory, drawScenarios } from "./scenario_list.js";
import { askForSite, unusedName } from "./site_dialog.js";
import { stageOf } from "./stage.js";
import { markSteps } from "./steps.js";
import { counted, titleOf } from "./wording.js";

const UNNAMED = /^New scenario( \(\d+\))?$/;

export async function showPlan(board, signal, wanted) {
  const { outline, study: { reading } } = board, lastSeen = `geonet ${board.study.id}`;
  let current, asked;

  const nameOf = (id) => (stage.siteOf(id) ?? outline.sites.find((site) => site.id === id))?.name ?? id;
  const questionOf = (scenario) => new Question(reading, scenario?.question ?? board.find(BEST)?.question
    ?? { propose: outline.takes_new_sites && !outline.has_shipped_sites ? PROPOSED : 0 });
  const freeName = (name) => unusedName(name, board.scenarios.map((each) => each.name));
  const takenIds = () => [...stage.siteIds(), ...outline.sites.map(({ id }) => id), ...questionOf(current).candidates.map(({ id }) => id)];
  // The best network and the reference are what others are measured by, so a what-if leaves them be.
  const isKept = () => (current.id === BEST || current === board.reference) && !board.runOf(current)?.error;

  async function create(name, question, id, run) {
    await show(await board.add(freeName(name), question.toJSON(), id, run));
  }

  async function edit(change) {
    const [before, question] = [questionOf(current), questionOf(current)];
    change(question);
    if (JSON.stringify(before) === JSON.stringify(question)) return;
    const known = before.parts(nameOf).map(({ text }) => text);
    const name = question.parts(nameOf).map(({ text }) => text).filter((text) => !known.includes(text)).join(", ");
    if (isKept()) return create(name || "What if", question);
    if (name && UNNAMED.test(current.name)) current.name = freeName(name);
    await board.pose(current, question.toJSON());
  }

  async function placeSite(given) {
    const site = await askForSite(outline, takenIds(), given);
    if (site) await edit((question) => question.place(site));
  }

  function addAt(lat, lon, how) {
    const place = { lat: +lat.toFixed(5), lon: +lon.toFixed(5) };
    if (how === undefined) return placeSite(place);
    let number = 1;
    while (takenIds().includes(`New site ${number}`)) number++;
    return edit((question) => question.place({ id: `New site ${number}`, ...place, status: how }));
  }

  const stage = stageOf(board, signal, {
    forceOf: (id) => questionOf(current).forceOf(id),
    force: (id, how) => edit((question) => question.force(id, how)),
    add: outline.takes_new_sites ? addAt : null,
    remedy: ({ overrides, changes }) => edit((question) => {
      for (const [key, value] of Object.entries(overrides)) question.set(key, value);
      question.changes.push(...changes);
    }),
    onView: () => drawQuestion(),
  });
  const analyses = showAnalyses(board);

  function drawQuestion() {
    if (!current?.question) return;
    const question = questionOf(current);
    redraw(byId("changes"), question.parts(nameOf).map(({ text, site, undo }) => element("li", {}, element("span", {}, text),
      site && quiet("Edit", () => placeSite({ ...site, status: question.forceOf(site.id) }), `Edit ${site.name ?? site.id}`),
      quiet("Undo", () => edit(undo), `Undo: ${text}`))));
    if (asked !== current.question) rulesForm(question, edit);
    asked = current.question;
  }

  function draw() {
    const isReference = current === board.reference, fromFile = unlisted();
    drawScenarios(board, current, show);
    drawHistory(board, (run) => create(run.name || "Earlier run", new Question(reading, run.request), undefined, run.id));
    byId("board").hidden = !board.scenarios.length && !fromFile.length;
    byId("title-row").hidden = !current;
    byId("what-if").hidden = !current?.question;
    byId("find").hidden = Boolean(current?.question && board.find(BEST));
    Object.assign(byId("from-file"), { hidden: !fromFile.length, textContent: `Add ${counted(fromFile.length, "scenario")} from the study file` });
    if (current) {
      if (document.activeElement !== byId("scenario-name")) byId("scenario-name").value = current.name;
      Object.assign(byId("pin"), { disabled: isReference, textContent: isReference ? "This is the reference" : "Pin as the reference" });
      byId("copy").hidden = byId("delete").hidden = current.id === TODAY;
      byId("forks").hidden = !isKept();
      byId("printed-title").textContent = titleOf(board.study, current.name);
    }
    drawQuestion();
    stage.draw(current);
    analyses.draw(current);
  }

  async function show(scenario) {
    if (signal.aborted) return;
    current = scenario;
    if (scenario?.question) sessionStorage.setItem(lastSeen, scenario.id);
    history.replaceState(null, "", `#${board.study.id}/plan${scenario ? `/${scenario.id}` : ""}`);
    markSteps(board.study, scenario?.id === TODAY ? "today" : "plan");
    findForm(outline, questionOf(board.find(BEST)), nameOf, findBest);
    byId("scenario-name").blur();
    draw();
    if (!scenario) return;
    await board.ensure(board.reference);
    await board.ensure(scenario);
  }

  async function findBest(question) {
    const best = board.find(BEST);
    if (!best) return create("Best network", question, BEST);
    const isSame = JSON.stringify(questionOf(best)) === JSON.stringify(question);
    if (!isSame) await board.pose(best, question.toJSON());
    await show(best);
  }

  const unlisted = () => Object.entries(reading.settings.scenarios).filter(([name]) => !board.scenarios.some((each) => each.name === name));
  byId("from-file").onclick = async () => {
    const { propose } = questionOf();
    if (!board.find(BEST)) await findBest(questionOf());
    for (const [name, overrides] of unlisted()) await board.ensure(await board.add(name, new Question(reading, { overrides, propose }).toJSON()));
  };
  byId("new-scenario").onclick = () => create("New scenario", questionOf(), undefined, board.runOf(board.find(BEST))?.id);
  byId("copy").onclick = () => create(`Copy of ${current.name}`, questionOf(current), undefined, board.runOf(current)?.id);
  byId("pin").onclick = () => board.pin(current);
  byId("delete").onclick = async () => {
    if (!confirm(`Delete the scenario “${current.name}”?`)) return;
    await board.remove(current);
    await show(board.scenarios.at(-1));
  };
  byId("scenario-name").onchange = ({ target }) => (target.value.trim() ? board.rename(current, target.value.trim()) : (target.value = current.name));
  byId("add-site").onclick = () => placeSite();
  byId("add-site").hidden = !outline.takes_new_sites;
  percentForm(outline, nameOf, edit);
  serviceForm(outline, edit);
  board.onChange = draw;
  await show(board.find(wanted) ?? board.find(sessionStorage.getItem(lastSeen)) ?? board.find(BEST) ?? board.scenarios.at(-1));
}
