// The ways to colour customers. Each gives a customer's colour, and the legend's title and keys.
const RAMP = ["#fde725", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154"];
const BANDS = ["#1a9e77", "#a6d96a", "#fee08b", "#f98e52", "#b2182b"];
const CHANGED = "#d55e00", UNCHANGED = "#dde3e9", DIRECT = "#4b5563";

function bySixths({ data, plan }, name, write) {
  const known = Float64Array.from(data.plans.flatMap((each) => each[name]).filter((value) => value != null)).sort();
  const cuts = [...new Set([1, 2, 3, 4, 5].map((n) => +(known[Math.floor((known.length * n) / 6)] || 0).toPrecision(2)))];
  const texts = [...cuts.map((cut, n) => (n ? `${write(cuts[n - 1])} to ${write(cut)}` : `up to ${write(cut)}`)), `over ${write(cuts.at(-1))}`];
  return {
    colourOf: (customer) => (plan[name][customer] == null ? GREY : RAMP[cuts.filter((cut) => plan[name][customer] > cut).length]),
    keys: texts.map((text, n) => ({ colour: RAMP[n], text })),
  };
}

const hasHours = (plan) => Boolean(plan?.quarters?.some((quarters) => quarters >= 0));

// The same round bands for all sites and plans, such that four of them hold nine customers in ten.
function bandQuarters(data) {
  const known = Int32Array.from(data.plans.flatMap((plan) => plan.quarters ?? []).filter((quarters) => quarters >= 0)).sort();
  const far = known[Math.floor(0.9 * known.length)] ?? 0;
  return [1, 2, 4, 8, 12, 16, 24, 32, 48, 96, 192].find((step) => 4 * step >= far) ?? 672;
}

function byDriveTime({ data, selected }) {
  const step = bandQuarters(data), bandOf = (quarters) => Math.min(4, Math.max(0, Math.ceil(quarters / step) - 1));
  const { deliveries, rows } = selected, sums = BANDS.map(() => 0), hours = (bands) => (bands * step) / 4;
  let total = 0, unknown = 0;
  for (const row of rows) {
    const quarters = deliveries.quarters[row], amount = deliveries.quantity[row] ?? 0;
    total += amount;
    if (quarters >= 0) sums[bandOf(quarters)] += amount;
    else unknown += amount;
  }
  const textOf = (n) => (n === 0 ? `up to ${hours(1)} h` : n === 4 ? `over ${hours(4)} h` : `${hours(n)} to ${hours(n + 1)} h`);
  const keys = BANDS.map((colour, n) => ({ colour, text: textOf(n), value: percent(sums[n] / (total || 1)) }));
  if (unknown) keys.push({ colour: GREY, text: "not known", value: percent(unknown / total) });
  return {
    colourOf: (customer) => (selected.quarters[customer] >= 0 ? BANDS[bandOf(selected.quarters[customer])] : GREY),
    title: `Drive time, and share of ${data.units.flow}`,
    keys,
  };
}

function bySite({ data, plan, selected, marks }) {
  if (!plan) return { colourOf: () => "#2b7bb0", keys: [] };
  const keys = marks.filter((mark) => mark.isOpen && !mark.isPlant).slice(0, 40)
    .map(({ colour, place, number }) => ({ colour, text: place.name, value: figure(selected.throughput(number)), site: number }));
  if (selected.site.some((site) => site >= data.sites.length)) keys.push({ colour: DIRECT, text: "Straight from a plant" });
  const colourOf = (customer) => plan.open[selected.site[customer]]?.colour ?? (selected.site[customer] >= data.sites.length ? DIRECT : GREY);
  return { colourOf, title: `Sites, sized by ${data.units.flow}`, keys, hasTerritories: true };
}

// A customer that only one of the plans has does not move.
const hasMoved = ({ data, plan, other }, customer) =>
  plan.site[customer] !== other.site[customer] && demandOf(data, plan)[customer] != null && demandOf(data, other)[customer] != null;

function schemeOf(view) {
  const { data: { units }, shown, plan, selected } = view, caveat = selected.isFiltered ? ", over the whole plan" : "";
  if (shown.site != null) return hasHours(plan) ? byDriveTime(view) : { ...bySite(view), title: "", keys: [] };
  if (shown.by === "hours") return byDriveTime(view);
  if (shown.by === "cost") return { ...bySixths(view, "cost", (value) => units.money + figure(value)), title: `Cost per ${units.one}${caveat}` };
  if (shown.by === "distance") return { ...bySixths(view, "distance", (value) => `${figure(value)} ${units.distance}`), title: `Distance from site${caveat}` };
  if (shown.by !== "change") return bySite(view);
  return {
    colourOf: (customer) => (hasMoved(view, customer) ? CHANGED : UNCHANGED),
    keys: [{ colour: CHANGED, text: "Changes site" }, { colour: UNCHANGED, text: "Keeps its site" }],
  };
}

// The markers and lines that this map has, beyond round open sites.
function symbolKeys({ marks, lines, plan, shown, other }) {
  const has = (form, isOpen) => marks.some((mark) => mark.form === form && mark.isOpen === isOpen);
  const runs = (network, kind) => lines.some((line) => line.network === network && (!kind || line.kind === kind));
  return [
    other && shown.movers && { form: "mover", colour: "#c9d1d9", text: "Changes site" },
    has("hub", true) && { form: "hub", colour: GREY, text: "Hub: feeds other sites" },
    has("site", false) && { form: "site", text: plan ? "Site not open" : "Candidate" },
    has("plant", true) && { form: "plant", colour: INK, text: "Plant or port" },
    has("plant", false) && { form: "plant", text: "Plant not open" },
    runs("road", "outbound") && { form: "road", colour: INK, text: "Deliveries" },
    runs("road", "supply") && { form: "road", colour: SUPPLY, text: "Supply by road" },
    runs("rail") && { form: "rail", colour: SUPPLY, text: "Rail" },
    runs("sea") && { form: "sea", colour: AT_SEA, text: "Sea" },
  ].filter(Boolean);
}
