// The plan's map, with the questions that can be asked on it.
import { button, byId, element, newTab } from "./dom.js";

const FORCE_WORDS = { "": "Let geonet choose", open: "Force open", closed: "Force closed" };
const NO_LINES = { steps: [], sizes: [], paths: [], widths: [] };
let map = null, isMoved = false; // A view that the planner chose lasts through what-ifs.

export function clearMap() {
  map?.remove();
  map = null;
  byId("map").hidden = true;
}

// `actions` has pageOf(id) and, where questions may be asked, forceOf(id), force(id, how) and add(lat, lon, how).
// Returns a function that adds the route lines, which arrive later.
export function drawMap(scene, actions) {
  const view = map && isMoved && [map.getCenter(), map.getZoom()], hadFocus = byId("map").contains(document.activeElement);
  clearMap();
  byId("map").hidden = false;
  // Without animation, nothing is left running on a map that the next plan replaces.
  map = L.map(byId("map"), { zoomSnap: 0.25, scrollWheelZoom: false, doubleClickZoom: false, zoomAnimation: false, fadeAnimation: false });
  map.fitBounds(scene.bounds);
  let beforePopup = null; // A popup pans the map to fit, which must not add up over what-ifs.
  map.on("autopanstart", () => (beforePopup ??= map.getCenter()));
  map.on("popupclose dragstart zoomstart", () => (beforePopup = null));
  const choice = (text, act) => button(text, () => {
    if (beforePopup) map.panTo(beforePopup, { animate: false });
    map.closePopup();
    byId("map").focus({ preventScroll: true });
    act();
  });

  function onSite(site, isOpen, content) {
    const page = actions.pageOf(site.id), current = actions.forceOf?.(site.id);
    if (page) content.append(newTab("Layout and costs", page));
    if (!actions.force) return;
    const offered = (isOpen ? ["closed", "open", ""] : ["open", "closed", ""]).filter((how) => how !== current);
    content.append(element("div", { className: "actions" }, ...offered.map((how) => choice(FORCE_WORDS[how], () => actions.force(site.id, how)))));
  }

  function offerCandidate(place) {
    if (!actions.add) return;
    const { lat, lng } = place.wrap();
    map.openPopup(element("div", { className: "facts" },
      element("strong", {}, "A new site here?"), `${lat.toFixed(3)}, ${lng.toFixed(3)}, at the local rent and wages`,
      element("div", { className: "actions" },
        choice("Add as a candidate", () => actions.add(lat, lng, "")),
        choice("Add and force open", () => actions.add(lat, lng, "open")),
        choice("Name and price it", () => actions.add(lat, lng)))), place);
  }

  // Empty lines get their switches into the legend.
  scene.plans[0].routes = { outbound: NO_LINES, supply: scene.plants.length ? NO_LINES : undefined };
  const against = scene.plans.length > 1 ? 1 : undefined, ownMap = map;
  const drawing = geonetMap(map, scene, { plan: 0, against, onSite, untitled: true, offline: true });
  if (view) map.setView(...view, { animate: false });
  isMoved = Boolean(view);
  map.on("dragend zoomend", () => (isMoved = true));
  map.on("click", (event) => offerCandidate(event.latlng));
  map.on("keydown", ({ originalEvent: event }) => {
    if (event.key === "Escape") byId("map").focus({ preventScroll: true });
    if (event.key === "Escape") map.closePopup();
    if (event.key !== "Enter" || event.target !== byId("map")) return;
    event.preventDefault();
    offerCandidate(map.getCenter());
  });
  // Later, so that the Enter that opened the popup does not also press its button.
  map.on("popupopen", ({ popup }) => setTimeout(() => popup.getElement()?.querySelector("button")?.focus({ preventScroll: true })));
  if (hadFocus) byId("map").focus({ preventScroll: true });

  return async (routes) => {
    scene.plans[0].routes = routes;
    if (map === ownMap) drawing.show(0, against);
  };
}
