// The main rules as a form, and the overrides that it stands for.
import { byId, element } from "./dom.js";

const KM_PER_MILE = 1.609344;

function rulesOf(settings) {
  const { rules, transport, emissions, units, solver } = settings, per = units.distance === "mi" ? KM_PER_MILE : 1;
  const amount = (key, label, placeholder, value, factor = 1, blank = null) => ({
    key, label, inStudy: value === null ? null : +(value * factor).toPrecision(6),
    input: { type: "number", min: 0, step: "any", placeholder },
    write: (given) => ({ value: given ?? "" }),
    read: (input) => (input.value === "" ? blank : +input.value),
  });
  return [
    {
      key: "rules.site_count", label: "Number of sites", inStudy: rules.site_count,
      input: { placeholder: "any, or 5, or 4-8", pattern: String.raw`\s*\d+\s*(-\s*\d+\s*)?`, title: "A number, or a range such as 4-8" },
      write: (given) => ({ value: [given ?? ""].flat().join("-") }),
      read: ({ value }) => (value.includes("-") ? value.split("-").map(Number) : value.trim() ? +value : null),
    },
    amount(`rules.max_distance_${units.distance}`, `Longest delivery (${units.distance})`, "no limit", rules.max_distance_km, 1 / per),
    amount("emissions.price_per_tonne", `Carbon price (${units.currency} a tonne)`, "0", emissions.price_per_tonne, 1, 0),
    amount(`transport.rate_per_unit_${units.distance}`, `Freight rate (${units.currency} a unit-${units.distance})`, "standard rates", transport.rate_per_unit_km, per),
    amount("solver.time_limit", "Time limit (seconds)", "", solver.time_limit, 1, solver.time_limit),
    {
      key: "rules.single_source", label: "One site for each customer", inStudy: rules.single_source,
      input: { type: "checkbox" }, write: (checked) => ({ checked }), read: (input) => input.checked,
    },
  ];
}

export function rulesForm(settings) {
  const rules = rulesOf(settings), inputs = rules.map((rule) => element("input", { name: rule.key, ...rule.input }));
  byId("rule-fields").replaceChildren(...rules.map(({ label, input }, n) =>
    element("label", {}, ...(input.type === "checkbox" ? [inputs[n], label] : [label, inputs[n]]))));
  return {
    show(overrides) {
      rules.forEach((rule, n) => Object.assign(inputs[n], rule.write(rule.key in overrides ? overrides[rule.key] : rule.inStudy)));
    },
    // Only what differs from the study is an override.
    applyTo(overrides) {
      rules.forEach((rule, n) => {
        const value = rule.read(inputs[n]);
        if (String(value) === String(rule.inStudy)) delete overrides[rule.key];
        else overrides[rule.key] = value;
      });
    },
    describe(key, value) {
      const label = rules.find((rule) => rule.key === key)?.label ?? { "rules.open": "Forced open", "rules.closed": "Forced closed" }[key] ?? key;
      const words = { true: "yes", false: "no", null: "any" }, text = JSON.stringify(value);
      return `${label}: ${words[text] ?? (Array.isArray(value) ? value.join(key.endsWith("count") ? "-" : ", ") || "none" : text)}`;
    },
  };
}
