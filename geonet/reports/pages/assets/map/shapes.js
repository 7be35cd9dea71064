// A scene's packed coordinates as shapes in Leaflet's pixels at zoom 0.
function projected(lat, lon) {
  const radians = (Math.max(-85, Math.min(85, lat)) * Math.PI) / 180;
  return { x: 128 + (lon * 128) / 180, y: 128 - (Math.asinh(Math.tan(radians)) * 128) / Math.PI };
}

function pointsOf(steps, scale) {
  const all = [];
  for (let i = 0, lon = 0, lat = 0; i < steps.length; i += 2) {
    all.push(projected((lat += steps[i + 1]) / scale, (lon += steps[i]) / scale));
  }
  return all;
}

function pathOf(points) {
  const path = { points, left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const { x, y } of points) {
    [path.left, path.right] = [Math.min(path.left, x), Math.max(path.right, x)];
    [path.top, path.bottom] = [Math.min(path.top, y), Math.max(path.bottom, y)];
  }
  return path;
}

// For each shape, its rings or lines.
function unpack(packed, scale) {
  if (!packed) return [];
  const all = pointsOf(packed.steps, scale);
  let point = 0, path = 0;
  return packed.paths.map((count) => packed.sizes.slice(path, (path += count)).map((size) => pathOf(all.slice(point, (point += size)))));
}

function contains(rings, { x, y }) {
  let isInside = false;
  for (const { points, left, top, right, bottom } of rings) {
    if (x < left || x > right || y < top || y > bottom) continue;
    for (let i = 1; i < points.length; i++) {
      const a = points[i - 1], b = points[i];
      if (a.y > y !== b.y > y && x < a.x + ((y - a.y) * (b.x - a.x)) / (b.y - a.y)) isInside = !isInside;
    }
  }
  return isInside;
}

// The edges that two areas share, each with the numbers of both.
function sharedEdges(areas) {
  const seen = new Map(), shared = [];
  areas.forEach((rings, area) => rings.forEach(({ points }) => {
    for (let i = 1; i < points.length; i++) {
      const a = points[i - 1], b = points[i], middle = (a.x + b.x) * 1009.7 + (a.y + b.y);
      if (seen.has(middle)) shared.push({ one: seen.get(middle), other: area, path: pathOf([a, b]) });
      else seen.set(middle, area);
    }
  }));
  return shared;
}

// All of a scene that no plan changes. Facilities are numbered sites first, then plants.
const worlds = new WeakMap();
function worldOf(data) {
  if (worlds.has(data)) return worlds.get(data);
  const { scale, customers, towns, regions } = data, areas = unpack(customers.areas, scale);
  const points = pointsOf(customers.points, scale);
  const world = {
    countries: unpack(data.countries, scale).flat(),
    states: unpack(data.states, scale).flat(),
    national: unpack(data.borders?.national, scale).flat(),
    inner: unpack(data.borders?.inner, scale).flat(),
    towns: pointsOf(towns?.points ?? [], scale).map((at, n) => ({ ...at, name: towns.names[n], within: towns.within[n] })),
    regions: pointsOf(regions?.points ?? [], scale).map((at, n) =>
      ({ ...at, name: regions.names[n].toUpperCase(), room: (regions.room[n] * 128) / 180, isCountry: n < regions.countries })),
    facilities: [...data.sites, ...data.plants].map((place, number) =>
      ({ ...projected(place.lat, place.lon), place, number, isPlant: number >= data.sites.length })),
    areas,
    edges: sharedEdges(areas),
    points,
    dots: [...points.keys()].filter((n) => !areas[n].length).sort((a, b) => customers.demand[b] - customers.demand[a]),
  };
  worlds.set(data, world);
  return world;
}

// A window on the world: `left` and `top` are in pixels at its own scale.
function frameOf(scale, left, top, width, height) {
  return {
    scale, left, top, width, height,
    at: ({ x, y }) => ({ x: x * scale - left, y: y * scale - top }),
    holds: ({ x, y }, margin = 0) => x > -margin && y > -margin && x < width + margin && y < height + margin,
  };
}

// Starts a canvas path with what the frame shows of some paths, less steps too short to see.
function trace(pen, { scale, left, top, width, height }, paths) {
  pen.beginPath();
  for (const path of paths) {
    if (path.right * scale < left || path.left * scale > left + width || path.bottom * scale < top || path.top * scale > top + height) continue;
    const { points } = path;
    let lastX = points[0].x * scale - left, lastY = points[0].y * scale - top;
    pen.moveTo(lastX, lastY);
    for (let i = 1; i < points.length; i++) {
      const x = points[i].x * scale - left, y = points[i].y * scale - top;
      if (i === points.length - 1 || Math.abs(x - lastX) + Math.abs(y - lastY) > 0.6) pen.lineTo((lastX = x), (lastY = y));
    }
  }
}
