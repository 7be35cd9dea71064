// A study's scenarios and runs, kept in step with the service. Screens redraw on `onChange`.
import { ask, isUnfinished, pause } from "./api.js";
import { titleOf } from "./wording.js";

export const TODAY = "today", BEST = "best";
const GRACE_MILLISECONDS = 4000;
const newId = () => crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);
// Whether a stored request has all that is asked. The service fills in defaults.
const covers = (stored, asked) => (asked && typeof asked === "object"
  ? Boolean(stored) && stored.length === asked.length && Object.keys(asked).every((key) => covers(stored[key], asked[key])) : stored === asked);

export class Board {
  onChange = () => {};
  #submitting = new Map();
  #saving = Promise.resolve();

  static async open(study, signal) {
    const [scenarios, runs] = await Promise.all([ask("GET", `v1/studies/${study.id}/scenarios`), ask("GET", `v1/runs?study=${study.id}&limit=1000`)]);
    const board = Object.assign(new Board(), { study, signal, outline: study.reading.outline, scenarios, runs: new Map() });
    runs.toReversed().forEach((run) => board.#track(run));
    if (!board.outline.todays_sites.length) board.scenarios = scenarios.filter(({ id }) => id !== TODAY);
    else if (!board.find(TODAY)) await board.add("Today", null, TODAY);
    return board;
  }

  find(id) {
    return this.scenarios.find((scenario) => scenario.id === id);
  }

  // Today's network until another is pinned.
  get reference() {
    return this.find(this.study.reference) ?? this.find(TODAY) ?? this.scenarios[0];
  }

  // Nothing if the data has changed since.
  runOf(scenario) {
    const run = this.runs.get(scenario?.run);
    return run?.basis === this.study.basis ? run : undefined;
  }

  async pin(scenario) {
    await this.#saving;
    this.study = await ask("PATCH", `v1/studies/${this.study.id}`, { reference: scenario.id });
    this.#changed();
  }

  async add(name, question, id = newId(), run = null) {
    const scenario = { id, name, question, run };
    this.scenarios = [...this.scenarios.filter((each) => each.id !== id), scenario];
    await this.#save(scenario);
    return scenario;
  }

  async rename(scenario, name) {
    scenario.name = name;
    await this.#save(scenario);
    if (scenario.run) this.runs.set(scenario.run, await ask("PATCH", `v1/runs/${scenario.run}`, { name }));
  }

  async remove(scenario) {
    this.scenarios = this.scenarios.filter((each) => each !== scenario);
    await this.#saving;
    await ask("DELETE", `v1/studies/${this.study.id}/scenarios/${scenario.id}`);
  }

  async removeRun(run) {
    await ask("DELETE", `v1/runs/${run.id}`);
    this.#forget(run.id);
  }

  async pose(scenario, question) {
    const earlier = this.runs.get(scenario.run);
    Object.assign(scenario, { question, run: null });
    await this.#save(scenario);
    if (earlier && isUnfinished(earlier)) this.#dropIfSlow(earlier);
    await this.solve(scenario);
  }

  // Solves a scenario that has no run on the data as it is now.
  ensure(scenario) {
    return this.runOf(scenario) ? Promise.resolve() : this.#submitting.get(scenario) ?? this.solve(scenario);
  }

  solve(scenario) {
    const submitting = this.#submit(scenario).finally(() => this.#submitting.get(scenario) === submitting && this.#submitting.delete(scenario));
    this.#submitting.set(scenario, submitting);
    return submitting;
  }

  async #submit(scenario) {
    const { question } = scenario, reference = this.reference === scenario ? undefined : this.reference;
    if (reference) await this.ensure(reference);
    const request = { kind: question ? "solve" : "baseline", name: scenario.name, ...this.asked(scenario), based_on: this.runOf(reference)?.id };
    const run = await ask("POST", "v1/runs", request);
    if (scenario.question !== question || !this.scenarios.includes(scenario)) return void this.#dropIfSlow(run);
    scenario.run = run.id;
    this.#track(run);
    await this.#save(scenario);
  }

  // What every run of a scenario is given, so that an analysis sees the same sites as its plan.
  asked({ name, question }) {
    return { study: this.study.id, plain: true, ...question, overrides: { ...question?.overrides, name: titleOf(this.study, name) } };
  }

  // The id of a run for this request: an earlier one if there is one.
  async job(request) {
    const isUsable = (run) => run.basis === this.study.basis && (run.state === "done" || isUnfinished(run)) && covers(run.request, request);
    const earlier = [...this.runs.values()].findLast(isUsable);
    return (earlier ?? this.#track(await ask("POST", "v1/runs", request))).id;
  }

  #save(scenario) {
    const put = ({ name, question, run }) => ask("PUT", `v1/studies/${this.study.id}/scenarios/${scenario.id}`, { name, question, run });
    const saved = this.#saving.then(() => put(scenario));
    this.#saving = saved.catch(() => {});
    this.#changed();
    return saved;
  }

  #changed() {
    if (!this.signal.aborted) this.onChange();
  }

  #forget(id) {
    this.runs.delete(id);
    for (const scenario of this.scenarios) if (scenario.run === id) scenario.run = null;
    this.#changed();
  }

  #track(run) {
    this.runs.set(run.id, run);
    this.#follow(run);
    return run;
  }

  // Runs outlast a restart of the service, so this does too.
  async #follow(run) {
    for (let looks = 0; isUnfinished(run) && !this.signal.aborted; looks++) {
      await pause(run.state === "queued" ? 200 : looks < 80 ? 70 : 400);
      const before = run;
      run = await ask("GET", `v1/runs/${run.id}`).catch((error) => error.status !== 404 && { ...before, progress: "Waiting for the service to answer" });
      if (!run) return this.#forget(before.id);
      this.runs.set(run.id, run);
      if (run.state !== before.state || run.progress !== before.progress || Boolean(run.summary) !== Boolean(before.summary)) this.#changed();
    }
  }

  // Stopping a run costs its worker a cold start, so a short one is left to finish.
  async #dropIfSlow({ id, state }) {
    if (state === "running") await pause(GRACE_MILLISECONDS);
    const run = await ask("GET", `v1/runs/${id}`).catch(() => null), isShared = this.scenarios.some((each) => each.run === id);
    if (run && !run.summary && !isShared) await ask("DELETE", `v1/runs/${id}`).catch(() => {});
  }
}
