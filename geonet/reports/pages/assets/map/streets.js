// Street tiles: the one thing that needs a network, so nothing is fetched until it is asked for.
const OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";

function streetsSwitch(map) {
  // OpenStreetMap refuses requests without a Referer, which files and sandboxed pages cannot send.
  const hasReferer = /^https?:/.test(window.origin);
  const tick = Object.assign(element("input"), { type: "checkbox" }), note = element("div", "note");
  const address = Object.assign(element("input"), { type: "url", placeholder: "https://…/{z}/{x}/{y}.png" });
  const more = Object.assign(element("div", "tiles", note, labelled(address, "Tile address")), { hidden: true });
  let layer;

  function update() {
    const own = address.value.trim(), parts = own.replace(/\{(s|r|z|x|-?y)\}/g, "");
    layer?.remove();
    more.hidden = !tick.checked;
    note.textContent = hasReferer ? "From OpenStreetMap, or from a tile address of your own:"
      : "OpenStreetMap refuses pages opened from a file. Put this page on a web server, or give a tile address of your own:";
    if (!tick.checked || (!own && !hasReferer)) return;
    if (own && (!/^https?:\/\/.*\{z\}/.test(own) || /[{}]/.test(parts))) {
      note.textContent = "A tile address starts with https:// and has {z}, {x} and {y} in it:";
      return;
    }
    layer = L.tileLayer(own || OSM_TILES, { referrerPolicy: "origin", attribution: own ? "" : "© OpenStreetMap contributors" }).addTo(map);
    layer.on("tileerror", () => (note.textContent = "The tiles did not arrive. Check the network, or give another tile address:"));
  }
  tick.onchange = address.onchange = update;
  return element("div", "", element("label", "", tick, "Street map (online)"), more);
}
