// Sites and plants. On the screen they are elements, which a keyboard can reach.
const MOST_RINGS = 600;

// Open sites by throughput, then plants, then the sites that are not open.
function marksOf({ world, plan, shown, selected }, isSmall) {
  const all = world.facilities.map((each) => ({ ...each, isOpen: isOpenNow(plan, shown, each), form: each.isPlant ? "plant" : "site" }));
  const sites = all.filter((mark) => !mark.isPlant), plants = all.filter((mark) => mark.isPlant);
  const open = sites.filter((mark) => mark.isOpen).sort((a, b) => selected.throughput(b.number) - selected.throughput(a.number));
  const most = (open.length && selected.throughput(open[0].number)) || 1, reach = open.length < 60 && !isSmall ? 17 : 7;
  const rings = sites.filter((mark) => !mark.isOpen && shown.rejected);
  return [
    ...open.map((mark) => ({
      ...mark,
      form: plan.open[mark.number].hub ? "hub" : "site",
      colour: plan.open[mark.number].colour,
      size: Math.round(11 + reach * Math.sqrt(selected.throughput(mark.number) / most)),
    })),
    ...plants.map((mark) => ({ ...mark, colour: mark.isOpen ? INK : undefined, size: isSmall ? 7 : 10 })),
    ...rings.map((mark) => ({ ...mark, size: sites.length > 100 || isSmall ? 7 : 10, isSpeck: sites.length > MOST_RINGS })),
  ];
}

function markerLayer(map, onChoose) {
  const group = L.layerGroup().addTo(map);
  let labels = new Map(), drawn = "", shown = [];

  function add(mark) {
    const dot = element("i"), label = element("b", "", mark.place.name), html = element("div", "", dot, mark.isOpen && label);
    if (mark.colour) dot.style.background = mark.colour;
    const className = [mark.isPlant ? "plant" : "site", mark.form === "hub" ? "hub" : "", mark.isOpen ? "" : "rejected"].join(" ");
    const icon = L.divIcon({ className, html, iconSize: [mark.size, mark.size] });
    const zIndexOffset = !mark.isOpen ? 0 : mark.isPlant ? 1000 : 1000 - 10 * mark.size;
    L.marker([mark.place.lat, mark.place.lon], { icon, title: mark.place.name, zIndexOffset }).addTo(group)
      .on("click", () => onChoose(mark.number))
      .on("keypress", ({ originalEvent }) => originalEvent.key === "Enter" && onChoose(mark.number));
    return [mark.number, label];
  }

  return {
    // Markers that have not changed stay, and so keep the keyboard's focus.
    draw(marks) {
      const wanted = marks.filter((mark) => !mark.isSpeck), key = wanted.map((mark) => [mark.number, mark.form, mark.colour, mark.size]).join();
      if (key === drawn) return;
      group.clearLayers();
      [labels, drawn, shown] = [new Map(wanted.map(add)), key, wanted];
    },
    name(frame, names) {
      labels.forEach((label) => (label.hidden = true));
      // A plant shows over a site at the same place, but leaves the clicks to it.
      const sites = shown.filter((mark) => mark.isOpen && !mark.isPlant);
      for (const plant of shown.filter((mark) => mark.isPlant && mark.isOpen)) {
        const isOverSite = sites.some((site) => Math.hypot(site.x - plant.x, site.y - plant.y) * frame.scale < 9);
        labels.get(plant.number).closest(".plant").style.pointerEvents = isOverSite ? "none" : "";
      }
      for (const { mark, left, top, style } of names) {
        const label = labels.get(mark.number), at = frame.at(mark);
        label.hidden = false;
        Object.assign(label.style, { left: `${left - at.x + mark.size / 2}px`, top: `${top - at.y + mark.size / 2}px`, font: fontOf(style), color: style.colour });
      }
    },
  };
}
