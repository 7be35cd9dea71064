// The forms that edit a question. Each hands `edit` a function that changes a copy of it.
import { box, byId, element, field, menu, numberInput, onSubmit, small, tick } from "./dom.js";
import { COLUMNS, PROPOSED, SCALES } from "./question.js";
import { figure, tidy } from "./wording.js";

const SUBSETS = {
  id: "Some sites", state: "Some states", country: "Some countries", region: "Some regions", product: "Some products", group: "Some groups",
  current_site: "Customers of some sites", origin_country: "Goods from some countries", destination_country: "Goods to some countries",
};
const apply = (text) => element("button", { className: "primary" }, text);

export function percentForm(outline, nameOf, edit) {
  const form = byId("percent"), values = box("picks"), has = (column) => outline.sites.some((site) => site[column] !== null);
  const isOffered = ([table, column]) => table in outline.subsets && (table !== "sites" || ["rent", "wage"].includes(column) || has(column));
  const [demand, ...others] = Object.entries(COLUMNS).filter(([key]) => isOffered(key.split(".")));
  const subsets = () => outline.subsets[what.value.split(".")[0]] ?? {};
  const what = menu([demand, ...["fuel", "freight"].map((name) => [`scale.${name}`, SCALES[name]]), ...others], demand[0], offerSubsets);
  const where = menu([], "", offerValues), percent = numberInput({ min: -99, max: 1000, required: true, placeholder: "+10, or -5" });

  function offerSubsets() {
    where.replaceChildren(new Option("All", ""), ...Object.keys(subsets()).map((key) => new Option(SUBSETS[key], key)));
    where.disabled = where.length < 2;
    offerValues();
  }

  function offerValues() {
    values.replaceChildren(...(subsets()[where.value] ?? []).map((value) => tick(nameOf(value), { value, onchange: () => where.setCustomValidity("") })));
    where.setCustomValidity("");
  }

  form.replaceChildren(box("fields", field("What changes", what), field("By, in %", percent)), field("Applies to", where), values, apply("Apply the change"));
  offerSubsets();
  onSubmit(form, () => {
    const [table, column] = what.value.split("."), times = tidy(1 + percent.value / 100), picked = [...values.querySelectorAll(":checked")].map(({ value }) => value);
    where.setCustomValidity(where.value && !picked.length ? "Tick one or more below." : "");
    if (!form.reportValidity()) return;
    const change = { table, column, times, where: where.value ? { [where.value]: picked } : {} };
    edit((question) => (table === "scale" ? question.set(what.value, tidy(question.inStudy(what.value) * times)) : question.changes.push(change)));
    percent.value = "";
    offerValues();
  });
}

// A second target of the same kind and reach replaces the first.
export function serviceForm({ units }, edit) {
  const share = numberInput({ min: 0.01, max: 100, value: 95, required: true }), within = numberInput({ required: true });
  const unit = menu([["within_km", units.distance === "mi" ? "miles" : "km"], ["within_days", "days"], ["within_h", "hours of driving"]], "within_km");
  byId("service").replaceChildren(field("Share of demand, in %", share), box("fields", field("Within", within), field("Measured in", unit)), apply("Set the target"));
  onSubmit(byId("service"), () => {
    const key = unit.value, level = { share: tidy(share.value / 100), [key]: within.value / (key === "within_km" ? units.per_km : 1) };
    edit((question) => question.set("rules.service", [...question.get("rules.service").filter((each) => each[key] !== level[key]), level]));
  });
}

const countRule = {
  key: "rules.site_count", label: "Number of sites",
  input: { placeholder: "any, or 5, or 4-8", pattern: String.raw`\s*\d+\s*(-\s*\d+\s*)?`, title: "A number, or a range such as 4-8" },
  write: (given) => [given ?? ""].flat().join("-"),
  read: (text) => (text.includes("-") ? text.split("-").map(Number).sort((a, b) => a - b) : text.trim() ? +text : null),
};

export function rulesForm(question, edit) {
  const { money, one, distance, per_km: perKm } = question.units;
  const amount = (key, label, placeholder, factor = 1, blank = null) => ({
    key, label, input: { type: "number", min: 0, step: "any", placeholder },
    write: (given) => String(given == null ? "" : tidy(given * factor)), read: (text) => (text === "" ? blank : text / factor),
  });
  const rules = [
    countRule,
    amount("rules.max_distance_km", `Longest delivery, ${distance}`, "no limit", perKm),
    amount("emissions.price_per_tonne", `Carbon price, ${money} a tonne`, "0", 1, 0),
    amount("transport.rate_per_unit_km", `Flat freight rate, ${money} a ${one}-${distance}`, "carriers' rates", 1 / perKm),
    amount("solver.time_limit", "Time limit, seconds", "", 1, question.inStudy("solver.time_limit")),
  ].map((rule) => ({ ...rule, shown: rule.write(question.get(rule.key)) }));
  byId("rules").replaceChildren(
    ...rules.map(({ key, label, input, shown }) => field(label, element("input", { name: key, value: shown, ...input }))),
    tick("One site for each customer", { name: "single", checked: question.get("rules.single_source") }),
    tick("Weigh proposed towns too", { name: "propose", checked: question.propose > 0 }), apply("Apply the rules"));
  onSubmit(byId("rules"), (inputs) => {
    const typed = rules.filter(({ key, shown }) => inputs[key].value !== shown).map(({ key, read }) => [key, read(inputs[key].value)]);
    const [isSingle, isProposing] = [inputs.single.checked, inputs.propose.checked];
    edit((copy) => {
      for (const [key, value] of [...typed, ["rules.single_source", isSingle]]) copy.set(key, value);
      copy.propose = isProposing ? copy.propose || PROPOSED : 0;
    });
  });
}

// The one button, with what it may be told first. `question` is the last that it asked, to change in place.
export function findForm(outline, question, nameOf, find) {
  const today = outline.todays_sites.length <= 40 ? outline.todays_sites : [], { write, read, input, key, label } = countRule;
  const kept = today.map((site) => tick(nameOf(site), { value: site, checked: question.forceOf(site) === "open" }));
  byId("find-fields").replaceChildren(box("stack",
    small(`It weighs your ${figure(outline.site_count)} site${outline.site_count === 1 ? "" : "s"}, and proves how close to the least cost it is.`),
    outline.takes_new_sites && tick(`Also weigh ${PROPOSED} towns near your demand, at local costs`, { name: "propose", checked: question.propose > 0 }),
    today.length > 0 && element("fieldset", {}, element("legend", {}, "Keep open, whatever it costs"), box("picks", ...kept)),
    field(label, element("input", { name: "count", value: write(question.get(key)), ...input }))));
  onSubmit(byId("find"), (inputs) => {
    for (const { firstChild: { value, checked } } of kept) if (checked !== (question.forceOf(value) === "open")) question.force(value, checked ? "open" : "");
    question.propose = inputs.propose?.checked ? PROPOSED : 0;
    question.set(key, read(inputs.count.value));
    find(question);
  });
}
