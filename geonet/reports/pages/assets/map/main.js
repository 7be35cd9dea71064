// Draws a scene (see reports/maps/scene.py) on a Leaflet map. Options, all of which may be left out:
//   plan, against   the numbers of the plan to show and of one to set it against
//   shown           what is shown at first, where that differs from SHOWN
//   onSite          (site, isOpen, content) adds to a popup on the site
//   onChange, save  hear of changes to what is shown; make the PNG instead
//   untitled, offline, fillsPage, unprinted; and follower, for a map without controls
const SHOWN = { by: "site", outbound: true, supply: true, rejected: true, names: true, movers: false, product: "", mode: "", year: "", site: null };

window.geonetMap = function (map, data, options = {}) {
  // Bare territories have no costs, and chose among no candidates.
  const isBare = data.plans.some((each) => !each.cost), container = map.getContainer();
  const [a, b] = data.bounds.map((corner) => projected(...corner));
  const view = {
    data, isBare, world: worldOf(data), extent: Math.sqrt(Math.abs((b.x - a.x) * (b.y - a.y))) || 1,
    plan: data.plans[options.plan || 0], other: data.plans[options.against], shown: { ...SHOWN, rejected: !isBare, ...options.shown },
  };
  container.classList.add("geonet");
  const markers = markerLayer(map, choose), screen = screenOf(map, view, markers);
  const tooltip = L.tooltip({ direction: "top", offset: [0, -8], opacity: 1 });
  const save = options.save ?? (() => download(sheetOf(map, view, frameInSight()), `${view.plan?.name ?? ""} map`));
  const actions = { change, choose, find, save, repaint: screen.paintSoon, goTo: (customer) => find({ at: view.world.points[customer], customer }) };
  const panel = options.follower ? null : panelOf(map, view, actions, options);
  let popup, fitted, isWide = false;

  function draw() {
    view.selected = select(data, view.plan, view.shown);
    view.marks = marksOf(view, map.getSize().x < 600);
    view.lines = linesOf(view);
    view.scheme = schemeOf(view);
    markers.draw(view.marks);
    panel?.draw();
    screen.paint();
  }

  function change(shown) {
    Object.assign(view.shown, shown);
    draw();
    options.onChange?.(shown);
  }

  // The room that the panel takes: at the side, or across the top of a phone.
  function padding() {
    const isPhone = panel?.box.classList.contains("phone"), isAside = isWide || (panel && options.fillsPage && !isPhone);
    return { paddingTopLeft: [16, isPhone ? panel.box.offsetHeight + 24 : 16], paddingBottomRight: [isAside ? panel.box.offsetWidth + 30 : 16, 36] };
  }

  function fit() {
    isWide = panel?.resize();
    map.fitBounds(data.bounds, { animate: false, maxZoom: 14, ...padding() });
    fitted = [map.getCenter(), map.getZoom()];
  }

  function frameInSight() {
    const { min } = map.getPixelBounds(), size = map.getSize(), { paddingTopLeft, paddingBottomRight } = padding();
    const [above, aside] = [paddingTopLeft[1] - 16, paddingBottomRight[0] - 16];
    // A phone's view is drawn larger, so that its names and legend fit.
    const growth = Math.max(1, 900 / (size.x - aside));
    return frameOf(2 ** map.getZoom() * growth, min.x * growth, (min.y + above) * growth, (size.x - aside) * growth, (size.y - above) * growth);
  }

  function openPopup(facility) {
    const content = facilityFacts(view, facility), { place, number, isPlant } = facility;
    if (!isPlant) options.onSite?.(place, Boolean(view.plan?.open[number]), content);
    const aside = panel && map.getSize().x >= 600 ? panel.box.offsetWidth + 20 : 5;
    popup = L.popup({ offset: [0, -4], autoPanPaddingBottomRight: [aside, 5] }).setLatLng([place.lat, place.lon]).setContent(content);
    map.openPopup(popup);
  }

  function choose(number) {
    const facility = view.world.facilities[number];
    // Bare territories have nothing for a card to list.
    const isOpen = facility && view.plan && !isBare && (facility.isPlant ? view.plan.flows : view.plan.open[number]);
    popup = view.found = null;
    map.closePopup();
    tooltip.close();
    if (isOpen || view.shown.site != null) change({ site: isOpen ? number : null });
    if (facility && (!isOpen || options.onSite || !panel)) openPopup(facility);
    else if (isOpen) bringIntoSight(facility);
  }

  // A small map closes in on the site's customers. A large one moves only to uncover the site.
  function bringIntoSight(facility) {
    const { left, top, right, bottom } = pathOf([facility, ...view.world.points.filter((_, customer) => view.selected.has(customer))]);
    const bounds = [map.unproject([left, top], 0), map.unproject([right, bottom], 0)];
    if (map.getSize().x < 600 && right > left) map.fitBounds(bounds, { animate: false, maxZoom: 12, ...padding() });
    else map.panInside([facility.place.lat, facility.place.lon], { animate: false, ...padding() });
  }

  function find(entry) {
    view.found = entry?.at;
    if (!entry) return screen.paint();
    const latlng = map.unproject([entry.at.x, entry.at.y], 0), isFacility = entry.facility != null;
    const maxZoom = Math.max(map.getZoom(), Math.min(14, fitted[1] + (isFacility ? 1 : 2.5)));
    map.fitBounds([latlng, latlng], { animate: false, maxZoom, ...padding() });
    if (isFacility) return choose(entry.facility);
    screen.paint();
    if (entry.customer != null) map.openPopup(customerFacts(view, entry.customer), latlng, { offset: [0, -10] });
  }

  function describe(event) {
    const isCovered = event.originalEvent.target.closest?.(".leaflet-marker-icon, .leaflet-popup, .leaflet-control, .leaflet-interactive");
    const customer = isCovered ? -1 : screen.customerAt(event.latlng);
    if (customer < 0) tooltip.close();
    else map.openTooltip(tooltip.setLatLng(event.latlng).setContent(customerFacts(view, customer)));
    return customer;
  }

  map.on("mousemove", describe).on("mouseout", () => tooltip.close());
  map.on("click", (event) => {
    const speck = screen.speckAt(event.latlng), customer = options.onSite ? -1 : describe(event);
    if (speck) setTimeout(() => choose(speck.number)); // After the page's own answer to the click.
    else if (view.shown.site != null && (customer < 0 || !view.selected.has(customer))) change({ site: null });
  });
  map.on("popupclose", (event) => event.popup === popup && view.shown.site != null && change({ site: null }));
  map.on("keydown", ({ originalEvent }) => originalEvent.key === "Escape" && view.shown.site != null && choose(null));
  map.on("resize", () => {
    const isUnmoved = map.getZoom() === fitted[1] && map.project(fitted[0]).distanceTo(map.project(map.getCenter())) < 3;
    if (isUnmoved && !options.follower) fit();
    else isWide = panel?.resize();
    draw();
  });
  const wholeSheet = () => sheetOf(map, { ...view, found: null, marks: marksOf(view, false) }, frameAround(data.bounds, 950));
  if (!options.unprinted) map.on("unload", printAs(container, wholeSheet, options.fillsPage));
  map.on("unload", () => (popup = null));

  if (panel) {
    map.attributionControl.setPrefix("Leaflet").addAttribution(element("span", "", `${data.basis} ${data.credit ?? ""}`).innerHTML);
    L.control.scale({ metric: data.units.distance === "km", imperial: data.units.distance === "mi" }).addTo(map);
    panel.offer();
  }
  map.setMaxZoom(16);
  fit();
  draw();
  return {
    show(number, against) {
      [view.plan, view.other] = [data.plans[number], data.plans[against] || view.other];
      if (!view.plan.open[view.shown.site]) view.shown.site = null;
      panel?.offer();
      draw();
    },
    follow(shown) {
      Object.assign(view.shown, shown);
      draw();
    },
    fit,
    wholeSheet,
    frameInSight,
    sheet: (frame) => sheetOf(map, view, frame),
  };
};
