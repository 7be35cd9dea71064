// A scenario's question: what it changes, in words, and the ways to edit it. Distances are kept in km.
import { settingText } from "./decisions.js";
import { capitalised, figure, listed, signedPercent, tidy } from "./wording.js";

const FORCES = ["open", "closed"], KM_PER_MILE = 1.609344;
export const PROPOSED = 25;
export const SCALES = { fuel: "Fuel prices", freight: "Freight rates", demand: "Demand", rent: "Rents", wage: "Wages" };
export const COLUMNS = {
  "demand.demand": "Demand", "sites.rent": "Rents", "sites.wage": "Wages", "sites.fixed_cost": "Fixed site costs",
  "sites.variable_cost": "Handling costs", "sites.capacity": "Capacity", "duties.rate": "Duties",
};

// A study file or another program may give miles.
function inKm(value) {
  if (Array.isArray(value)) return value.map(inKm);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => (key.endsWith("_mi") && typeof each === "number"
    ? [`${key.slice(0, -3)}_km`, key.includes("_per_") ? each / KM_PER_MILE : each * KM_PER_MILE] : [key, inKm(each)])));
}

export class Question {
  constructor({ settings, outline }, { scenario = null, overrides = {}, candidates = [], propose = 0, changes = [] } = {}) {
    const { name: _title, ...rest } = overrides;
    Object.assign(this, { settings, units: outline.units }, structuredClone({ scenario, overrides: inKm(rest), candidates, propose, changes }));
  }

  toJSON() {
    const { scenario, overrides, candidates, propose, changes } = this;
    return { scenario, overrides, candidates, propose, changes };
  }

  inStudy(key) {
    return key.split(".").reduce((part, name) => part?.[name], this.settings);
  }

  get(key) {
    return key in this.overrides ? this.overrides[key] : this.inStudy(key);
  }

  // Only what differs from the study is an override.
  set(key, value) {
    if (JSON.stringify(value) === JSON.stringify(this.inStudy(key))) delete this.overrides[key];
    else this.overrides[key] = value;
  }

  forced(how) {
    return [this.get(`rules.${how}`) ?? []].flat();
  }

  forceOf(site) {
    return FORCES.find((how) => this.forced(how).includes(site)) ?? "";
  }

  // A blank `chosen` leaves the site to the solver.
  force(site, chosen) {
    for (const how of FORCES) this.set(`rules.${how}`, [...this.forced(how).filter((each) => each !== site), ...(how === chosen ? [site] : [])]);
  }

  // Whether it must be open is a rule, as for any other site, so that one control shows it.
  place({ status, ...site }) {
    const at = this.candidates.findIndex(({ id }) => id === site.id);
    this.candidates.splice(at < 0 ? this.candidates.length : at, 1, site);
    this.force(site.id, status === "open" ? "open" : "");
  }

  remove(site) {
    this.force(site, "");
    this.candidates = this.candidates.filter(({ id }) => id !== site);
    this.changes = this.changes.filter(({ table, where }) => table !== "sites" || String(where?.id) !== site);
  }

  distance(km) {
    return `${figure(tidy(km * this.units.per_km))} ${this.units.distance}`;
  }

  target({ share, within_km: km, within_h: hours, within_days: days }) {
    const within = km != null ? this.distance(km) : hours != null ? `${figure(hours)} h` : `${figure(days)} day${days === 1 ? "" : "s"}`;
    return `${figure(100 * share)}% of demand within ${within}`;
  }

  #setting(key, value) {
    const { money, one, distance, per_km: perKm } = this.units, [section, name] = key.split(".");
    if (section === "scale" && name in SCALES) return `${SCALES[name]} ${signedPercent(value / this.inStudy(key) - 1)}`;
    const words = {
      "rules.site_count": () => (value === null ? "Any number of sites" : `${[value].flat().join(" to ")} site${value === 1 ? "" : "s"}`),
      "rules.max_distance_km": () => (value === null ? "No limit on deliveries" : `Deliveries within ${this.distance(value)}`),
      "rules.service": () => value.map((level) => this.target(level)).join("; ") || "No service target",
      "rules.single_source": () => (value ? "One site for each customer" : "Sites may share a customer"),
      "rules.unserved_penalty": () => (value === null ? "All demand is served" : `Demand may go unserved, at ${money}${figure(value)} a ${one}`),
      "emissions.price_per_tonne": () => `Carbon at ${money}${figure(value)} a tonne`,
      "transport.rate_per_unit_km": () => (value === null ? "Carriers' rates" : `Freight at ${money}${figure(value / perKm)} a ${one}-${distance}`),
      "solver.time_limit": () => `Up to ${figure(value)} seconds to solve`,
      objective: () => `Chosen for ${{ transport: "transport cost alone", co2: "the least CO₂", site_count: "the fewest sites" }[value] ?? value.replaceAll("_", " ")}`,
    };
    return words[key]?.() ?? settingText(key, value);
  }

  #change({ table, column, where = {}, times, to }, nameOf) {
    const what = COLUMNS[`${table}.${column}`] ?? capitalised(column.replaceAll("_", " "));
    const which = Object.values(where).flat().filter(Boolean).map(nameOf);
    const how = times != null ? signedPercent(times - 1) : to === null || to === "" ? "cleared" : `set to ${typeof to === "number" ? figure(to) : to}`;
    return `${what} ${how}${which.length ? ` for ${listed(which)}` : ""}`;
  }

  // Each has its `text`, an `undo` for a copy of the question, and for an added site that `site`.
  parts(nameOf) {
    const added = this.candidates.map(({ id }) => id), isForcing = (key) => FORCES.some((how) => key === `rules.${how}`);
    const forcedText = (id) => (this.forceOf(id) ? `, forced ${this.forceOf(id)}` : "");
    return [
      this.scenario && { text: `The study's scenario “${this.scenario}”`, undo: (question) => (question.scenario = null) },
      ...this.changes.map((change, at) => ({ text: this.#change(change, nameOf), undo: (question) => question.changes.splice(at, 1) })),
      ...Object.entries(this.overrides).filter(([key]) => !isForcing(key))
        .map(([key, value]) => ({ text: this.#setting(key, value), undo: (question) => delete question.overrides[key] })),
      ...this.candidates.map((site) => ({ text: `${site.name ?? site.id} added${forcedText(site.id)}`, site, undo: (question) => question.remove(site.id) })),
      ...FORCES.flatMap((how) => this.forced(how).filter((site) => !added.includes(site))
        .map((site) => ({ text: `${nameOf(site)} forced ${how}`, undo: (question) => question.force(site, "") }))),
    ].filter(Boolean);
  }
}
