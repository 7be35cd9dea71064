// The lines that show flows: true routes where the plan has them for what is shown, else arcs.
const SUPPLY = "#c2410c", AT_SEA = "#0b5d8f", DASHES = { rail: [7, 6], sea: [1, 6] };
const MOST_SPOKES = 3000;
const unpackedRoutes = new WeakMap();

function routeLines({ data, plan, shown }, kind) {
  const routes = plan.routes[kind];
  if (!routes) return [];
  if (!unpackedRoutes.has(routes)) unpackedRoutes.set(routes, unpack(routes, data.scale));
  return unpackedRoutes.get(routes)
    .map((paths, n) => ({ kind, paths, width: routes.widths[n], opacity: routes.opacities?.[n] ?? 0.5, network: routes.networks?.[n] ?? "road", mode: routes.modes?.[n] }))
    .filter((line) => !shown.mode || line.mode === shown.mode);
}

// Each mode bends by its own amount, so that two between the same places both show.
function arc(from, to, bend) {
  const [across, down] = [to.x - from.x, to.y - from.y];
  return pathOf(Array.from({ length: 25 }, (_, step) => {
    const along = step / 24, aside = 4 * bend * along * (1 - along);
    return { x: from.x + across * along + down * aside, y: from.y + down * along - across * aside };
  }));
}

function laneLines({ world, selected, plan }) {
  const most = selected.lanes[0]?.quantity || 1, modes = plan.flows?.choices.mode ?? [""];
  return selected.lanes.filter((lane) => lane.from >= 0 && lane.to >= 0).map((lane) => ({
    kind: "supply", network: lane.network, width: 1 + 3 * Math.sqrt(lane.quantity / most), opacity: 0.85, hasArrow: true,
    paths: [arc(world.facilities[lane.from], world.facilities[lane.to], 0.06 + 0.03 * modes.indexOf(lane.mode))],
  }));
}

function spokeLines({ world, selected }) {
  const served = world.dots.filter((customer) => selected.has(customer) && selected.site[customer] >= 0).slice(0, MOST_SPOKES);
  const paths = served.map((customer) => pathOf([world.facilities[selected.site[customer]], world.points[customer]]));
  return paths.length ? [{ kind: "outbound", network: "road", width: 0.5, opacity: Math.min(0.3, 5 / Math.sqrt(paths.length)), paths }] : [];
}

function linesOf(view) {
  const { plan, shown, selected } = view, isFocused = shown.site != null;
  if (!plan) return [];
  // Routes are summed over sites, products and years, so they can be picked by mode alone.
  const knowsModes = Object.values(plan.routes).some((routes) => routes?.modes?.some(Boolean));
  const isRouted = !selected.isPart || (!isFocused && !shown.product && !shown.year && knowsModes);
  return [
    ...(!shown.outbound ? [] : isRouted ? routeLines(view, "outbound") : spokeLines(view)),
    ...(!shown.supply && !isFocused ? [] : isRouted ? routeLines(view, "supply") : laneLines(view)),
  ];
}

function paintLines(pen, frame, lines) {
  for (const { kind, network, width, opacity, paths, hasArrow } of lines) {
    const isSupply = kind === "supply", colour = network === "sea" ? AT_SEA : isSupply || network === "rail" ? SUPPLY : INK;
    trace(pen, frame, paths);
    if (hasArrow) stroke(pen, "#ffffffb0", width + 2.5);
    pen.globalAlpha = opacity;
    stroke(pen, colour, isSupply ? Math.max(1.3, 0.8 * width) : width, DASHES[network]);
    pen.globalAlpha = 1;
    if (hasArrow) paintArrow(pen, paths[0].points.map(frame.at), colour, 5 + width);
  }
}

function paintArrow(pen, points, colour, size) {
  const [start, tip] = [points[12], points[14]], angle = Math.atan2(tip.y - start.y, tip.x - start.x);
  if (Math.hypot(tip.x - start.x, tip.y - start.y) < 4) return;
  pen.beginPath();
  for (const turn of [0, 2.4, -2.4]) pen.lineTo(tip.x + size * Math.cos(angle + turn), tip.y + size * Math.sin(angle + turn));
  fill(pen, colour);
}
