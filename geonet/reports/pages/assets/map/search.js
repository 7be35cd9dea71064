// A box that finds sites, plants, customers and towns, whatever their case and accents.
const MOST_FOUND = 8;
const PLAIN_LETTERS = { ł: "l", ø: "o", đ: "d", ß: "ss", æ: "ae", œ: "oe", ı: "i" };
const folded = (text) => String(text).toLowerCase().normalize("NFKD").replace(/\p{M}/gu, "")
  .replace(/[łøđßæœı]/g, (letter) => PLAIN_LETTERS[letter]).replace(/[\s,.-]+/g, " ").trim();

function entriesOf({ data, world }) {
  const { names, ids } = data.customers;
  return [
    ...world.facilities.map((each) => ({ name: each.place.name, id: each.place.id, kind: each.isPlant ? "plant" : "site", at: each, facility: each.number })),
    ...names.map((name, customer) => ({ name, id: ids?.[customer], kind: "customer", at: world.points[customer], customer })),
    ...world.towns.map((town) => ({ name: `${town.name}, ${town.within}`, id: town.name, kind: "town", at: town })),
  ].map((entry) => ({ ...entry, keys: [folded(entry.name), folded(entry.id ?? "")] }));
}

// Whole names first, then beginnings, then beginnings of later words, then any part.
function matches(entries, text) {
  const wanted = folded(text), ranks = [[], [], [], []];
  if (!wanted) return [];
  for (const entry of entries) {
    const [name, id] = entry.keys;
    const rank = name === wanted || id === wanted ? 0 : name.startsWith(wanted) || id.startsWith(wanted) ? 1 : name.includes(` ${wanted}`) ? 2 : name.includes(wanted) ? 3 : -1;
    if (ranks[rank]?.length < MOST_FOUND) ranks[rank].push(entry);
  }
  return ranks.flat().slice(0, MOST_FOUND);
}

function searchBox(view, onFound) {
  const input = Object.assign(element("input"), { type: "search", placeholder: "Customer, site or town", autocomplete: "off" });
  const list = element("div", "found"), box = element("div", "search", labelled(input, "Search the map"), list);
  let entries, found = [];
  function choose(entry) {
    input.value = entry.name;
    input.focus({ preventScroll: true });
    list.replaceChildren();
    found = [entry];
    onFound(entry);
  }
  input.oninput = () => {
    found = matches((entries ??= entriesOf(view)), input.value);
    list.replaceChildren(...found.map((entry) => button("row", () => choose(entry), element("span", "", entry.name), element("span", "value", entry.kind))));
    if (!input.value) onFound(null);
    else if (!found.length) list.append("Nothing on this map has that name.");
  };
  box.onkeydown = (event) => {
    const stops = [input, ...list.children], step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.indexOf(event.target) + step]?.focus();
    else if (event.key === "Enter" && event.target === input) found[0] && choose(found[0]);
    else return;
    event.preventDefault();
  };
  return box;
}
