// The panel: heading, search, filters, layers and legend, or the chosen site's card.
function filterMenus({ plan, other, shown }, change) {
  return Object.entries(FILTERS).flatMap(([name, label]) => {
    const choices = [...new Set([plan, other].flatMap((each) => each?.flows?.choices[name] ?? []))];
    if (choices.length < 2) return [];
    const menu = element("select", "", new Option(`All ${name}s`, ""), ...choices.map((choice) => new Option(choice, choice)));
    Object.assign(menu, { value: shown[name], onchange: () => change({ [name]: menu.value }) });
    return [labelled(menu, label)];
  });
}

function layerChoices({ data, plan, other, shown, isBare }, change, groupName) {
  const radio = ([by, text]) => element("label", "", Object.assign(element("input"),
    { type: "radio", name: groupName, checked: shown.by === by, onchange: () => change({ by }) }), text);
  const tick = ([key, text]) => element("label", "", Object.assign(element("input"),
    { type: "checkbox", checked: shown[key], onchange: (event) => change({ [key]: event.target.checked }) }), text);
  const colourings = !plan ? [] : [["site", "Territories"], hasHours(plan) && ["hours", "Drive time"], ["distance", "Distance from site"],
    !isBare && ["cost", `Cost to serve, per ${data.units.one}`], other && ["change", "Customers that change site"]];
  const switches = [other && ["movers", "Mark who moves"], plan?.routes.outbound && ["outbound", "Deliveries"], plan?.routes.supply && ["supply", "Flows into sites"],
    !isBare && ["rejected", plan ? "Rejected candidates" : "Candidates"], ["names", "Towns and states"]];
  return [element("div", "", ...colourings.filter(Boolean).map(radio)), element("div", "group", ...switches.filter(Boolean).map(tick))];
}

function legendOf(view, actions) {
  const { title, keys } = view.scheme, symbols = symbolKeys(view);
  const row = (key) => (key.site == null ? keyRow(key) : Object.assign(button("pick", () => actions.choose(key.site), keyRow(key)), { tabIndex: -1 }));
  return [
    keys.length > 0 && element("div", "group", title && element("h4", "", title), ...keys.map(row)),
    symbols.length > 0 && element("div", "group", ...symbols.map(keyRow)),
  ].filter(Boolean);
}

// `actions` has change(shown), choose(facility), goTo(customer), find(entry) and save().
function panelOf(map, view, actions, options) {
  const [heading, filters, choices, legend, card] = ["heading", "filters", "", "", ""].map((name) => element("div", name));
  const summary = element("summary"), layers = element("details", "", summary, choices, !options.offline && streetsSwitch(map), legend);
  const tools = element("div", "tools", button("", actions.save, "Save as PNG"), view.data.report && link("Read the report", view.data.report));
  const controls = element("div", "", searchBox(view, actions.find), filters, tools);
  const box = element("div", "panel", !options.untitled && heading, card, layers);
  const control = L.control({ position: "topright" });
  control.onAdd = () => box;
  control.addTo(map);
  L.DomEvent.disableClickPropagation(box).disableScrollPropagation(box);
  // A row that removes itself when pressed would otherwise count as a click on the map.
  box.addEventListener("click", (event) => event.stopPropagation());
  layers.ontoggle = actions.repaint;
  let isWide, isFolded;

  return {
    box,
    resize() {
      const size = map.getSize();
      if (isWide !== size.x >= 1150) layers.open = isWide = size.x >= 1150;
      // A small map among other things has room for one line only.
      if (isFolded !== (size.x < 760 && !options.fillsPage)) {
        isFolded = box.classList.toggle("folded", size.x < 760 && !options.fillsPage);
        summary.textContent = isFolded ? "Search and layers" : "Layers and legend";
        if (isFolded) summary.after(controls);
        else card.before(controls);
      }
      box.classList.toggle("narrow", !isWide);
      box.classList.toggle("phone", size.x < 600 && Boolean(options.fillsPage));
      box.style.maxHeight = `${size.x < 600 ? Math.max(230, 0.42 * size.y) : size.y - 60}px`;
      return isWide;
    },
    offer() {
      const { plan } = view, dropped = plan?.flows?.dropped ?? [];
      heading.replaceChildren(...(plan ? [element("strong", "", plan.name), plan.caption] : []));
      filters.replaceChildren(...filterMenus(view, actions.change));
      choices.replaceChildren(...layerChoices(view, actions.change, `by-${L.stamp(map)}`));
      if (dropped.length) choices.append(element("div", "note", `There are too many flows to filter by ${dropped.join(" or ")}.`));
    },
    draw() {
      // A page with its own popups has the figures there, and on a phone no room for more.
      const hasCard = view.shown.site != null && !(options.onSite && map.getSize().x < 600);
      card.replaceChildren(...(hasCard ? [facilityCard(view, actions, !options.onSite)] : []));
      legend.replaceChildren(...(hasCard ? [] : legendOf(view, actions)));
      layers.hidden = hasCard;
      box.classList.toggle("carded", hasCard);
    },
  };
}
