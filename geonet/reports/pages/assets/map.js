// Draws a scene (see reports/maps/scene.py) on a Leaflet map. Users' text only ever becomes text nodes.
function geonetMap(map, data, options = {}) {
  const RAMP = ["#fde725", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154"];
  const GREY = "#9aa5af", CHANGED = "#d55e00", UNCHANGED = "#dde3e9";
  const { customers, units } = data;
  const words = { demand: "Demand", servedBy: "Served by", ...data.words };
  // Bare territories have no costs, and chose among no candidates.
  const isBare = data.plans.some((each) => !each.cost);
  const shown = { by: "site", outbound: true, supply: false, rejected: !isBare, streets: false };
  let plan = data.plans[options.plan || 0], other = data.plans[options.against], colourOf;

  function element(tag, className, ...children) {
    const made = document.createElement(tag);
    if (className) made.className = className;
    made.append(...children);
    return made;
  }
  const figure = (value) => value.toLocaleString("en-US", value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
  const money = (value) => units.money + figure(value);
  const distance = (value) => `${figure(value)} ${units.distance}`;
  const facts = (title, rows) => element("div", "facts", element("strong", "", title),
    ...rows.map(([name, value]) => element("div", "", element("span", "", name), element("span", "", value))));

  function points(steps) {
    const all = [];
    for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) {
      all.push([(y += steps[i + 1]) / data.scale, (x += steps[i]) / data.scale]);
    }
    return all;
  }
  function unpack({ steps, sizes, paths }) {
    const all = points(steps);
    let point = 0, path = 0;
    return paths.map((count) => sizes.slice(path, (path += count)).map((size) => all.slice(point, (point += size))));
  }

  map.getContainer().classList.add("geonet");
  ["land", "streets", "areas", "dots", "lines"].forEach((name, order) => {
    const pane = map.createPane(name);
    pane.style.zIndex = 150 + 40 * order;
    if (name !== "areas") pane.style.pointerEvents = "none";
  });
  const [land, onAreas, onLines] = ["land", "areas", "lines"].map((pane) => L.canvas({ pane, padding: 0.3 }));
  const outline = (shapes, renderer, style) =>
    L.polygon(unpack(shapes), { renderer, interactive: false, fillOpacity: 1, weight: 0.7, ...style }).addTo(map);
  if (data.countries.sizes.length) outline(data.countries, land, { color: "#b9c2ca", fillColor: "#eef0f1" });
  if (data.states.sizes.length) {
    outline(data.states, land, { stroke: false, fillColor: "#fafafa" });
    outline(data.states, onLines, { color: "#566573", opacity: 0.45, fill: false });
  }
  // OpenStreetMap's servers refuse a request without a Referer, and a page with no origin sends none.
  const publicTiles = window.origin.startsWith("http") ? "https://tile.openstreetmap.org/{z}/{x}/{y}.png" : "";
  const streets = L.tileLayer(publicTiles, { pane: "streets", attribution: "© OpenStreetMap contributors" });
  const tileAddress = Object.assign(element("input"), { placeholder: "https://…/{z}/{x}/{y}.png", onchange: () => draw() });
  const tileNote = element("label", "tiles", publicTiles ? "" : "OpenStreetMap serves only pages on a web site. In a saved map, use other tiles. ",
    "Your own tile address:", tileAddress);
  function drawStreets() {
    const address = tileAddress.value.trim() || publicTiles;
    const isUsable = /^https?:\/\/[^{}]*(\{([sxyzr]|-y)\}[^{}]*)+$/.test(address);
    tileAddress.setCustomValidity(address && !isUsable ? "Enter an address with {z}, {x} and {y}." : "");
    tileNote.style.display = shown.streets ? "block" : "none";
    shown.streets && isUsable ? streets.setUrl(address).addTo(map) : streets.remove();
  }
  map.attributionControl.setPrefix("Leaflet").addAttribution(element("span", "", data.basis).innerHTML);

  // Customers: polygons where they have one, else dots, painted on tiles so that 50,000 stay smooth.
  const tooltip = L.tooltip({ direction: "top", offset: [0, -6], opacity: 1 });
  let hovered = -1;
  function describe(customer) {
    const rows = [[words.demand, `${figure(customers.demand[customer] || 0)} ${units.flow}`]];
    const servedBy = (each) => data.sites[each.site[customer]]?.name ?? "no site";
    if (plan) rows.push([words.servedBy, servedBy(plan)]);
    if (other && other.site[customer] !== plan.site[customer]) rows.push([other.name, servedBy(other)]);
    if (plan?.distance[customer] != null) rows.push(["Distance", distance(plan.distance[customer])]);
    if (plan?.cost?.[customer] != null) rows.push([`Cost per ${units.one}`, money(plan.cost[customer])]);
    return facts(customers.names[customer], rows);
  }
  const areas = unpack(customers.areas).map((rings, customer) => rings.length &&
    L.polygon(rings, { renderer: onAreas, color: "#fff", opacity: 0.4, weight: 0.5, fillOpacity: 0.68, smoothFactor: 0.5 })
      .on("mouseover", () => (hovered = customer)).on("mouseout", () => (hovered = -1)).addTo(map));
  const largest = customers.demand.reduce((a, b) => Math.max(a, b), 0) || 1;
  const dotRadius = Math.min(11, Math.max(3.5, 150 / Math.sqrt(customers.names.length)));
  const dots = points(customers.points)
    .map((at, customer) => ({ customer, at: map.project(at, 0), size: 0.3 + 0.7 * Math.sqrt(customers.demand[customer] / largest) }))
    .filter((dot) => !areas[dot.customer]).sort((a, b) => b.size - a.size);
  const radiusAt = (zoom) => Math.min(12, dotRadius * Math.max(1, 1.25 ** (zoom - 5)));
  const dotLayer = L.gridLayer({ pane: "dots", noWrap: true });
  dotLayer.createTile = ({ x, y, z }) => {
    const tile = Object.assign(element("canvas"), { width: 512, height: 512 }), pen = tile.getContext("2d");
    const scale = 2 ** z, radius = radiusAt(z);
    pen.scale(2, 2);
    pen.globalAlpha = 0.85;
    for (const dot of dots) {
      const left = dot.at.x * scale - 256 * x, top = dot.at.y * scale - 256 * y;
      if (left < -12 || top < -12 || left > 268 || top > 268) continue;
      pen.fillStyle = colourOf(dot.customer);
      pen.beginPath();
      pen.arc(left, top, dot.size * radius, 0, 7);
      pen.fill();
    }
    return tile;
  };
  map.on("mousemove", (event) => {
    const at = map.project(event.latlng, 0);
    let customer = hovered, nearest = (Math.max(6, radiusAt(map.getZoom()) / 2) / 2 ** map.getZoom()) ** 2;
    for (const dot of dots) {
      const apart = (dot.at.x - at.x) ** 2 + (dot.at.y - at.y) ** 2;
      if (apart < nearest) [customer, nearest] = [dot.customer, apart];
    }
    const isCovered = event.originalEvent.target.closest(".leaflet-marker-icon, .leaflet-popup, .leaflet-control");
    if (customer < 0 || isCovered) tooltip.close();
    else map.openTooltip(tooltip.setLatLng(event.latlng).setContent(describe(customer)));
  }).on("mouseout", () => tooltip.close());

  // Each scheme gives a customer's colour, and the legend's rows.
  function classes(name, write) {
    const known = data.plans.flatMap((each) => each[name]).filter((value) => value != null).sort((a, b) => a - b);
    const cuts = [...new Set([1, 2, 3, 4, 5].map((n) => +(known[Math.floor((known.length * n) / 6)] || 0).toPrecision(2)))];
    const colour = (value) => (value == null ? GREY : RAMP[cuts.filter((cut) => value > cut).length]);
    const keys = cuts.map((cut, n) => [RAMP[n], n ? `${write(cuts[n - 1])} to ${write(cut)}` : `up to ${write(cut)}`]);
    return [(customer) => colour(plan[name][customer]), [...keys, [RAMP[cuts.length], `over ${write(cuts.at(-1))}`]]];
  }
  const bySize = () => Object.entries(plan?.open || {}).sort((a, b) => b[1].throughput - a[1].throughput);
  const schemes = {
    site: () => [
      (customer) => (plan ? plan.open[plan.site[customer]]?.colour || GREY : "#2b7bb0"),
      bySize().slice(0, 40).map(([site, open]) => [open.colour, data.sites[site].name, figure(open.throughput)]),
    ],
    cost: () => classes("cost", money),
    distance: () => classes("distance", distance),
    change: () => [
      (customer) => (plan.site[customer] === other.site[customer] ? UNCHANGED : CHANGED),
      [[CHANGED, "Changes site"], [UNCHANGED, "Keeps its site"]],
    ],
  };

  const drawn = L.layerGroup().addTo(map), legend = element("div", "group"), heading = element("div");
  let labels = [];
  function marker(place, className, size, colour, content) {
    const dot = element("i"), html = element("div", "", dot);
    html.style.height = "100%";
    if (colour) dot.style.background = colour;
    const icon = L.divIcon({ className, html, iconSize: [size, size] });
    L.marker([place.lat, place.lon], { icon, title: place.name, zIndexOffset: colour ? 1000 - 10 * size : 0 }).bindPopup(content).addTo(drawn);
    return html;
  }
  function sitePopup(site, open) {
    const content = facts(site.name, open ? open.facts : [["Candidate", plan ? "not chosen" : site.id]]);
    if (open?.page) content.append(Object.assign(element("a", "", "Layout and costs"), { href: open.page }));
    options.onSite?.(site, Boolean(open), content);
    return content;
  }
  function drawPlaces() {
    const opened = bySize(), most = opened[0]?.[1].throughput || 1, reach = opened.length < 60 ? 18 : 8;
    labels = opened.map(([number, open]) => {
      const site = data.sites[number], size = Math.round(9 + reach * Math.sqrt(open.throughput / most));
      return marker(site, "site", size, open.colour, () => sitePopup(site, open)).appendChild(element("b", "", site.name));
    });
    const isCrowded = data.sites.length > 600;
    data.sites.forEach((site, number) => {
      if (!shown.rejected || plan?.open[number]) return;
      const popup = () => sitePopup(site);
      if (!isCrowded) return marker(site, "site rejected", data.sites.length > 100 ? 7 : 11, null, popup);
      const style = { renderer: onAreas, radius: 1.5, weight: 0.5, color: "#566573", bubblingMouseEvents: false };
      L.circleMarker([site.lat, site.lon], style).bindPopup(popup).addTo(drawn);
    });
    data.plants.forEach((plant) => marker(plant, "plant", 10, null, () => facts(plant.name, [["Plant or port", plant.id]])));
    placeLabels();
  }
  function placeLabels() {
    const taken = labels.slice(0, 150).map((label) => label.parentNode.getBoundingClientRect());
    const isFree = (box) => !taken.some((it) => it.left < box.right && box.left < it.right && it.top < box.bottom && box.top < it.bottom);
    labels.forEach((label, order) => {
      label.hidden = order >= 60;
      label.hidden ||= !["", "left"].some((side) => {
        label.className = side;
        return isFree(label.getBoundingClientRect()) && taken.push(label.getBoundingClientRect());
      });
    });
  }
  function draw() {
    let keys;
    [colourOf, keys] = schemes[shown.by]();
    areas.forEach((area, customer) => area && area.setStyle({ fillColor: colourOf(customer) }));
    if (dots.length) dotLayer.remove().addTo(map);
    drawn.clearLayers();
    for (const [kind, color] of [["outbound", "#1c2733"], ["supply", "#c2410c"]]) {
      const routes = shown[kind] && plan?.routes[kind];
      if (routes) unpack(routes).forEach((lines, n) => lines.length && L.polyline(lines,
        { renderer: onLines, interactive: false, color, weight: routes.widths[n], opacity: Math.min(0.7, 0.2 + routes.widths[n] / 3) }).addTo(drawn));
    }
    drawPlaces();
    drawStreets();
    const title = shown.by === "site" && plan ? [element("div", "", `Sites, sized by ${units.flow}`)] : [];
    legend.replaceChildren(...title, ...keys.map(([colour, ...texts]) => {
      const swatch = element("i");
      swatch.style.background = colour;
      return element("div", "key", swatch, ...texts.map((text) => element("span", "", text)));
    }));
    heading.replaceChildren(...(plan ? [element("strong", "", plan.name), plan.caption] : []));
    if (data.report) heading.append(element("br"), Object.assign(element("a", "", "Read the report"), { href: data.report }));
  }

  const groupName = `by-${L.stamp(map)}`;
  function choice(key, text, isRadio) {
    const input = Object.assign(element("input"), isRadio
      ? { type: "radio", name: groupName, checked: shown.by === key, onchange: () => { shown.by = key; draw(); } }
      : { type: "checkbox", checked: shown[key], onchange: () => { shown[key] = input.checked; draw(); } });
    return element("label", "", input, text);
  }
  const colourings = plan ? [["site", "Territories"], !isBare && ["cost", `Cost to serve, per ${units.one}`], ["distance", "Distance from site"], other && ["change", "Customers that change site"]] : [];
  const switches = [plan?.routes.outbound && ["outbound", "Deliveries"], plan?.routes.supply && ["supply", "Flows into sites"],
    !isBare && ["rejected", plan ? "○ Rejected candidates" : "○ Candidates"], !options.offline && ["streets", "Street map (online)"]];
  const isNarrow = map.getSize().x < 1150;
  const layers = element("details", "", element("summary", "", "Layers and legend"),
    ...colourings.filter(Boolean).map(([key, text]) => choice(key, text, true)),
    element("div", "group", ...switches.filter(Boolean).map(([key, text]) => choice(key, text)), tileNote, data.plants.length ? "◆ Plants and ports" : ""), legend);
  layers.open = !isNarrow;
  const panel = L.control({ position: "topright" });
  panel.onAdd = () => {
    const box = element("div", isNarrow ? "panel narrow" : "panel", options.untitled ? "" : heading, layers);
    L.DomEvent.disableClickPropagation(box).disableScrollPropagation(box);
    return box;
  };
  panel.addTo(map);
  L.control.scale({ metric: units.distance === "km", imperial: units.distance === "mi" }).addTo(map);
  map.fitBounds(data.bounds, { animate: false, maxZoom: 14, paddingTopLeft: [10, 10], paddingBottomRight: [isNarrow ? 10 : 270, 10] });
  map.on("zoomend", placeLabels);
  draw();
  return {
    show(number, against) {
      [plan, other] = [data.plans[number], data.plans[against] || other];
      draw();
    },
  };
}
