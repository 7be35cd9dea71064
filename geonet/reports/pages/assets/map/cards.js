// What the map says about one customer, site or plant.
const LISTED = 6;

function customerFacts({ data, world, plan, other, selected, shown }, customer) {
  const { units } = data, words = { demand: "Demand", servedBy: "Served by", ...data.words };
  const amount = (value) => `${figure(value || 0)} ${units.flow}`;
  const servedBy = (sites) => world.facilities[sites[customer]]?.place.name ?? "no site";
  const rows = [[words.demand, amount(demandOf(data, plan)[customer])]];
  if (plan) rows.push([words.servedBy, servedBy(plan.site)]);
  if (other && other.site[customer] !== plan.site[customer]) rows.push([other.name, servedBy(other.site)]);
  if (plan?.distance[customer] != null) rows.push(["Distance", `${figure(plan.distance[customer])} ${units.distance}`]);
  if (plan?.quarters?.[customer] >= 0) rows.push(["Drive time", `within ${Math.max(1, plan.quarters[customer]) / 4} h`]);
  if (plan?.cost?.[customer] != null) rows.push([`Cost per ${units.one}`, units.money + figure(plan.cost[customer])]);
  if (selected.isPart && selected.has(customer)) {
    rows.push([filterText(shown) || "From this site", `${amount(selected.quantity[customer])}${shown.site == null ? ` from ${servedBy(selected.site)}` : ""}`]);
  }
  return facts(data.customers.names[customer], rows);
}

function facilityFacts({ plan, shown }, facility) {
  const { place, number, isPlant } = facility, open = plan?.open[number], isOpen = isOpenNow(plan, shown, facility);
  if (isPlant) return facts(place.name, [["Plant or port", isOpen ? place.id : "not open"]]);
  if (!open) return facts(place.name, [["Candidate", plan ? "not chosen" : place.id]]);
  const content = facts(place.name, [...(open.hub ? [["Role", "hub"]] : []), ...(isOpen ? [] : [[shown.year, "not open"]]), ...open.facts]);
  if (open.page) content.append(link("Layout and costs", open.page));
  return content;
}

function listed(title, rows) {
  if (!rows.length) return null;
  const row = ([text, quantity, act]) => button("row", act, element("span", "", text), element("span", "value", figure(quantity)));
  const group = element("div", "group", element("h4", "", title));
  function showUpTo(count) {
    group.replaceChildren(group.firstChild, ...rows.slice(0, count).map(row));
    if (rows.length > count) group.append(button("more", () => showUpTo(count + 100), `${figure(rows.length - count)} more`));
  }
  showUpTo(LISTED);
  return group;
}

// `actions` has choose(facility) and goTo(customer).
function facilityCard(view, actions, hasFigures) {
  const { data, world, shown, selected, scheme } = view, facility = world.facilities[shown.site], { flow } = data.units;
  const lanes = (here, there) => selected.lanes.filter((lane) => lane[here] === shown.site).map((lane) => {
    const name = world.facilities[lane[there]]?.place.name ?? "A place with no location";
    return [lane.mode ? `${name}, by ${lane.mode}` : name, lane.quantity, () => lane[there] >= 0 && actions.choose(lane[there])];
  });
  const served = [...data.customers.names.keys()].filter(selected.has).sort((a, b) => selected.quantity[b] - selected.quantity[a]);
  return element("div", "chosen",
    labelled(button("close", () => actions.choose(null), "×"), "Show the whole network"),
    hasFigures ? facilityFacts(view, facility) : facts(facility.place.name, []),
    selected.isFiltered && element("div", "group note", `The figures below are for ${filterText(shown)} alone.`),
    served.length > 0 && scheme.keys.length > 0 && element("div", "group", element("h4", "", scheme.title), ...scheme.keys.map(keyRow)),
    listed(`Inbound, in ${flow}`, lanes("to", "from")),
    listed(`To other facilities, in ${flow}`, lanes("from", "to")),
    listed(`${counted(served.length, "customer")}, in ${flow}`, served.map((customer) => [data.customers.names[customer], selected.quantity[customer], () => actions.goTo(customer)])));
}
