// The canvases on a Leaflet map. They reach past its edges, and are painted again when it rests.
const OVERSCAN = 0.2, REST_MS = 70;

function screenOf(map, view, markers) {
  // Street tiles, and a folium user's own, go between the two.
  const canvases = [["land", 150], ["plan", 300]].map(([name, zIndex]) => {
    const pane = map.createPane(name);
    Object.assign(pane.style, { zIndex, pointerEvents: "none" });
    return pane.appendChild(element("canvas", "leaflet-zoom-animated"));
  });
  let frame, dots = [], names = [], timer;

  function covered(margin) {
    const own = map.getContainer().getBoundingClientRect();
    return [...map.getContainer().querySelectorAll(".leaflet-control")].map((control) => {
      const { left, top, right, bottom } = control.getBoundingClientRect(), [x, y] = [margin.x - own.left, margin.y - own.top];
      return { left: left + x, top: top + y, right: right + x, bottom: bottom + y };
    });
  }

  function paint() {
    clearTimeout(timer);
    const size = map.getSize(), margin = size.multiplyBy(OVERSCAN).round(), corner = map.getPixelBounds().min.subtract(margin);
    if (!size.x || !size.y) return;
    frame = frameOf(2 ** map.getZoom(), corner.x, corner.y, size.x + 2 * margin.x, size.y + 2 * margin.y);
    const [land, pen] = canvases.map((canvas) => {
      Object.assign(canvas.style, { width: `${frame.width}px`, height: `${frame.height}px` });
      return penOf(canvas, frame.width, frame.height, Math.min(2, devicePixelRatio));
    });
    follow(map.getZoom(), map.getPixelOrigin());
    paintLand(land, frame, view.world);
    dots = paintPlan(pen, frame, view);
    const within = { left: margin.x, top: margin.y, right: margin.x + size.x, bottom: margin.y + size.y };
    names = namesOf(pen, frame, view, within, covered(margin));
    paintNames(pen, names.filter((name) => !name.mark));
    markers.name(frame, names.filter((name) => name.mark));
    canvases[1].setAttribute("role", "img");
    labelled(canvases[1], `Map showing ${names.map((name) => name.text).join("; ")}`);
  }

  function follow(zoom, origin) {
    if (!frame) return;
    const growth = 2 ** zoom / frame.scale;
    for (const canvas of canvases) L.DomUtil.setTransform(canvas, L.point(frame.left, frame.top).multiplyBy(growth).subtract(origin), growth);
  }

  function paintSoon() {
    clearTimeout(timer);
    timer = setTimeout(paint, REST_MS);
  }

  map.on("zoomanim", ({ center, zoom }) => follow(zoom, map.project(center, zoom).subtract(map.containerPointToLayerPoint(map.getSize().divideBy(2)))));
  map.on("zoom viewreset", () => follow(map.getZoom(), map.getPixelOrigin()));
  map.on("moveend resize", paintSoon).on("movestart unload", () => clearTimeout(timer));

  const isNear = (spot, point, reach) => Math.hypot(spot.x - point.x, spot.y - point.y) < reach;
  return {
    paint,
    paintSoon,
    customerAt(latlng) {
      if (!frame) return -1;
      const point = projected(latlng.lat, latlng.lng), at = frame.at(point);
      const dot = dots.findLast((each) => isNear(each, at, each.radius)) ?? dots.find((each) => isNear(each, at, 8));
      return dot ? dot.customer : view.world.areas.findIndex((rings) => contains(rings, point));
    },
    speckAt(latlng) {
      const at = frame?.at(projected(latlng.lat, latlng.lng));
      return at && view.marks.find((mark) => mark.isSpeck && isNear(frame.at(mark), at, 4));
    },
  };
}
