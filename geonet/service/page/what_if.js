// The question being asked: overrides, forced sites and added candidates, on top of the study.
const FORCES = ["open", "closed"];

export class WhatIf {
  constructor(settings, request = {}) {
    this.rules = settings.rules;
    this.scenario = request.scenario ?? null;
    this.overrides = structuredClone(request.overrides ?? {});
    this.candidates = structuredClone(request.candidates ?? []);
  }

  forced(how) {
    return [this.overrides[`rules.${how}`] ?? this.rules[how]].flat();
  }

  forceOf(site) {
    return FORCES.find((how) => this.forced(how).includes(site)) ?? "";
  }

  // A blank `chosen` leaves the site to the solver.
  force(site, chosen) {
    for (const how of FORCES) {
      const sites = [...this.forced(how).filter((each) => each !== site), ...(how === chosen ? [site] : [])];
      if (JSON.stringify(sites) === JSON.stringify(this.rules[how])) delete this.overrides[`rules.${how}`];
      else this.overrides[`rules.${how}`] = sites;
    }
  }

  add(lat, lon, takenIds) {
    const taken = new Set([...takenIds, ...this.candidates.map(({ id }) => id)]);
    let number = 1;
    while (taken.has(`New site ${number}`)) number++;
    this.candidates.push({ id: `New site ${number}`, lat: +lat.toFixed(5), lon: +lon.toFixed(5) });
    return this.candidates.at(-1).id;
  }

  remove(site) {
    this.force(site, "");
    this.candidates = this.candidates.filter(({ id }) => id !== site);
  }

  // Each as [what it says, how to undo it].
  changes(nameOf) {
    const added = this.candidates.map(({ id }) => id);
    return [
      ...added.map((site) => [`${nameOf(site)} added${this.forceOf(site) && `, forced ${this.forceOf(site)}`}`, () => this.remove(site)]),
      ...FORCES.flatMap((how) => this.forced(how).filter((site) => !added.includes(site))
        .map((site) => [`${nameOf(site)} forced ${how}`, () => this.force(site, "")])),
    ];
  }

  request() {
    return { scenario: this.scenario, overrides: this.overrides, candidates: this.candidates };
  }
}
