// What is left of a plan under the filters and the chosen site.
const FILTERS = { product: "Product", mode: "Mode", year: "Year" };
const NO_FLOWS = { from: [], to: [], quarters: [], quantity: [] };

const filtersOf = (shown) => Object.keys(FILTERS).filter((name) => shown[name]);
const filterText = (shown) => filtersOf(shown).map((name) => shown[name]).join(" · ");
const demandOf = (data, plan) => plan?.demand ?? data.customers.demand;

// A plan without flows still says which site serves each customer most.
function flowsOf(data, plan) {
  if (plan?.flows) return plan.flows;
  const deliveries = plan && { from: plan.site, to: [...plan.site.keys()], quarters: plan.quarters ?? [], quantity: demandOf(data, plan) };
  return { choices: {}, deliveries: deliveries ?? NO_FLOWS, supply: NO_FLOWS };
}

function rowsPassing(flows, table, shown) {
  // A plan with one mode has no column for it.
  if (shown.mode && flows.networks && !Object.hasOwn(flows.networks, shown.mode)) return [];
  const tests = filtersOf(shown).filter((name) => flows.choices[name]).map((name) => [table[name], flows.choices[name].indexOf(shown[name])]);
  return [...table.from.keys()].filter((row) => tests.every(([column, wanted]) => wanted >= 0 && column[row] === wanted));
}

function isOpenNow(plan, shown, { number, isPlant }) {
  const years = plan?.years?.[number], year = plan?.flows?.choices.year?.indexOf(shown.year) ?? -1;
  if (!isPlant && !plan?.open[number]) return false;
  return !years || (year < 0 ? years.length > 0 : years.includes(year));
}

// By customer: what it is sent, and the source and the drive time that bring it most.
function receipts(count, deliveries, rows) {
  const quantity = new Float64Array(count), site = new Int32Array(count).fill(-1), quarters = site.slice();
  const bySource = new Map(), most = new Float64Array(count), largest = new Float64Array(count);
  for (const row of rows) {
    const to = deliveries.to[row], amount = deliveries.quantity[row], pair = deliveries.from[row] * count + to;
    if (to < 0) continue;
    quantity[to] += amount;
    bySource.set(pair, (bySource.get(pair) ?? 0) + amount);
    if (bySource.get(pair) > most[to]) [most[to], site[to]] = [bySource.get(pair), deliveries.from[row]];
    if (amount > largest[to]) [largest[to], quarters[to]] = [amount, deliveries.quarters[row] ?? -1];
  }
  return { quantity, site, quarters };
}

// One for each pair of facilities and mode, largest first.
function lanesOf(flows, rows) {
  const { supply } = flows, lanes = new Map();
  for (const row of rows) {
    const mode = supply.mode ? flows.choices.mode[supply.mode[row]] : "", [from, to] = [supply.from[row], supply.to[row]];
    const key = `${from} ${to} ${mode}`, network = flows.networks[mode] ?? Object.values(flows.networks)[0];
    if (!lanes.has(key)) lanes.set(key, { from, to, mode, network, quantity: 0 });
    lanes.get(key).quantity += supply.quantity[row];
  }
  return [...lanes.values()].sort((a, b) => b.quantity - a.quantity);
}

function select(data, plan, shown) {
  const flows = flowsOf(data, plan), { deliveries } = flows;
  const isFiltered = Boolean(plan?.flows) && filtersOf(shown).length > 0, isFocused = shown.site != null;
  let rows = rowsPassing(flows, deliveries, shown), lanes = lanesOf(flows, rowsPassing(flows, flows.supply, shown));
  const sent = new Float64Array(data.sites.length + data.plants.length);
  for (const row of rows) sent[deliveries.from[row]] += deliveries.quantity[row];
  for (const lane of lanes) sent[lane.from] += lane.quantity;
  if (isFocused) {
    rows = rows.filter((row) => deliveries.from[row] === shown.site);
    lanes = lanes.filter((lane) => lane.from === shown.site || lane.to === shown.site);
  }
  const isPart = isFiltered || isFocused;
  const customers = isPart ? receipts(data.customers.names.length, deliveries, rows)
    : { quantity: demandOf(data, plan), site: plan?.site ?? [], quarters: plan?.quarters ?? [] };
  return {
    ...customers, deliveries, rows, lanes, isPart, isFiltered,
    has: (customer) => !isPart || customers.quantity[customer] > 0,
    throughput: (site) => (isFiltered ? sent[site] : plan.open[site].throughput),
  };
}
