// The map as a picture with its title, legend and sources: for a PNG, and for print.
const SHEET_PX = 2400, GUTTER = 12;

function frameAround([[south, west], [north, east]], width) {
  const [a, b] = [projected(north, west), projected(south, east)], margin = 45;
  const [across, down] = [Math.max(b.x - a.x, 0.02), Math.max(b.y - a.y, 0.02)];
  const height = Math.round(Math.min(1.15 * width, Math.max(0.45 * width, ((width - 2 * margin) * down) / across + 2 * margin)));
  const scale = Math.min((width - 2 * margin) / across, (height - 2 * margin) / down);
  return frameOf(scale, ((a.x + b.x) * scale - width) / 2, ((a.y + b.y) * scale - height) / 2, width, height);
}

// Sets items, each a text with perhaps a key, in rows from `top`. Returns them and where they end.
function flowed(pen, items, style, width, top) {
  let x = GUTTER, y = top;
  pen.font = fontOf(style);
  const placed = items.map(({ text, key }) => {
    const room = pen.measureText(key ? text : `${text} `).width + (key ? 36 : 0);
    if (x > GUTTER && x + room > width - GUTTER) [x, y] = [GUTTER, y + 1.5 * style.size];
    x += room;
    return { text, key, style, x: x - room, y: y + 0.75 * style.size };
  });
  return { placed, bottom: items.length ? y + 1.5 * style.size + 3 : top };
}

const wordsOf = (text) => text.split(" ").filter(Boolean).map((word) => ({ text: word }));

function captionsOf(pen, view, frame) {
  const { data, plan, shown, scheme, world } = view, all = [];
  let bottom = 8;
  function add(items, size, weight, colour) {
    const rows = flowed(pen, items, { size, weight, colour }, frame.width, bottom);
    all.push(...rows.placed);
    bottom = rows.bottom;
  }
  const part = [world.facilities[shown.site]?.place.name, view.selected.isFiltered && filterText(shown)].filter(Boolean).join(" · ");
  add(wordsOf([plan?.name, part].filter(Boolean).join(": ")), 20, 650, INK);
  add(wordsOf(plan?.caption ? `${part ? "Whole plan: " : ""}${plan.caption}` : ""), 13, 400, SOFT);
  const mapTop = Math.ceil(bottom + 3);
  bottom = mapTop + frame.height + 8;
  const keyed = (key) => ({ key, text: key.value ? `${key.text}: ${key.value}` : key.text });
  add(wordsOf(scheme.title ?? ""), 12, 650, INK);
  add(scheme.keys.map(keyed), 11.5, 400, INK);
  add(symbolKeys(view).map(keyed), 11.5, 400, INK);
  add(wordsOf(`${data.basis} ${data.credit ?? ""}`), 9.5, 400, SOFT);
  return { all, mapTop, height: Math.ceil(bottom + 5) };
}

// The lines, shapes and markers that a folium user added.
function paintOwnLayers(pen, frame, map) {
  const pointOf = ({ lat, lng }) => projected(lat, lng);
  const pathsOf = (latlngs, isClosed) => (Array.isArray(latlngs[0]) ? latlngs.flatMap((part) => pathsOf(part, isClosed))
    : latlngs.length ? [pathOf([...latlngs, ...(isClosed ? [latlngs[0]] : [])].map(pointOf))] : []);
  map.eachLayer((layer) => {
    const style = layer.options;
    if (layer instanceof L.Polyline) trace(pen, frame, pathsOf(layer.getLatLngs(), layer instanceof L.Polygon));
    else if (layer instanceof L.CircleMarker) {
      const at = frame.at(pointOf(layer.getLatLng()));
      disc(pen, at, layer instanceof L.Circle ? frame.at(pointOf(layer.getBounds().getNorthEast())).x - at.x : layer.getRadius());
    } else if (layer instanceof L.Marker && !layer.getElement()?.matches(".site, .plant")) {
      return paintSymbol(pen, { colour: "#2b7bb0" }, frame.at(pointOf(layer.getLatLng())), 5);
    } else return;
    pen.globalAlpha = style.fillOpacity;
    if (style.fill) fill(pen, style.fillColor || style.color);
    pen.globalAlpha = style.opacity;
    if (style.stroke) stroke(pen, style.color, style.weight);
    pen.globalAlpha = 1;
  });
}

function sheetOf(map, view, frame) {
  const canvas = element("canvas"), { all, mapTop, height } = captionsOf(canvas.getContext("2d"), view, frame);
  const pen = penOf(canvas, frame.width, height, Math.max(2, SHEET_PX / frame.width));
  pen.rect(0, 0, frame.width, height);
  fill(pen, "#fff");
  pen.textBaseline = "middle";
  for (const { text, key, style, x, y } of all) {
    if (key) paintKey(pen, key, x + 9, y);
    Object.assign(pen, { font: fontOf(style), fillStyle: style.colour }).fillText(text, x + (key ? 22 : 0), y, frame.width - 2 * GUTTER);
  }
  pen.translate(0, mapTop);
  pen.beginPath();
  pen.rect(0, 0, frame.width, frame.height);
  pen.clip();
  fill(pen, SEA);
  paintLand(pen, frame, view.world);
  paintPlan(pen, frame, view);
  paintOwnLayers(pen, frame, map);
  const stacked = [(mark) => !mark.isOpen && !mark.isSpeck, (mark) => mark.isOpen && !mark.isPlant, (mark) => mark.isOpen && mark.isPlant];
  for (const mark of stacked.flatMap((test) => view.marks.filter(test))) paintSymbol(pen, mark, frame.at(mark), mark.size / 2 - 1);
  paintNames(pen, namesOf(pen, frame, view, { left: 2, top: 2, right: frame.width - 2, bottom: frame.height - 2 }, []));
  return canvas;
}

function download(canvas, name) {
  canvas.toBlob((blob) => {
    const address = URL.createObjectURL(blob);
    Object.assign(link("", address), { download: `${name.replace(/[^\p{L}\p{N}]+/gu, " ").trim().slice(0, 80) || "map"}.png` }).click();
    setTimeout(() => URL.revokeObjectURL(address), 60000);
  });
}

// While the page is printed, a sheet stands in for all that `holder` has. Returns what ends this.
function printAs(holder, makeSheet, fillsPage) {
  let added = [];
  function after() {
    added.forEach((each) => each.remove());
    holder.classList.remove("printing");
  }
  function before() {
    after();
    const sheet = Object.assign(makeSheet(), { className: "sheet" });
    added = [holder.appendChild(sheet)];
    const paper = `@page { size: ${sheet.width > sheet.height ? "landscape" : "portrait"}; margin: 10mm; }`;
    if (fillsPage) added.push(document.head.appendChild(element("style", "", paper)));
    holder.classList.add("printing");
  }
  const listening = new AbortController();
  addEventListener("beforeprint", before, { signal: listening.signal });
  addEventListener("afterprint", after, { signal: listening.signal });
  return () => listening.abort();
}
