// Painting land and customers on a canvas: the screen's, a PNG's or a printed page's.
function penOf(canvas, width, height, ratio) {
  Object.assign(canvas, { width: Math.round(width * ratio), height: Math.round(height * ratio) });
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.lineJoin = pen.lineCap = "round";
  return pen;
}

function stroke(pen, strokeStyle, lineWidth, dashes = []) {
  Object.assign(pen, { strokeStyle, lineWidth }).setLineDash(dashes);
  pen.stroke();
}

const fill = (pen, fillStyle, rule = "evenodd") => Object.assign(pen, { fillStyle }).fill(rule);

function disc(pen, { x, y }, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

function paintLand(pen, frame, world) {
  trace(pen, frame, world.countries);
  stroke(pen, "#b9c2ca", 1.2); // Under the fill, so only coasts show.
  fill(pen, "#eef0f1", "nonzero");
  trace(pen, frame, world.states);
  fill(pen, "#fafafa");
}

// How strongly a customer is drawn: those left out by a filter, or that stay put, recede.
function strengthOf(view, customer) {
  if (demandOf(view.data, view.plan)[customer] == null && view.plan) return 0;
  if (!view.selected.has(customer)) return 0.12;
  return view.other && view.shown.movers && !hasMoved(view, customer) ? 0.45 : 1;
}

const isMarked = (view, customer) => view.other && view.shown.movers && view.selected.has(customer) && hasMoved(view, customer);
const colourIn = (view, customer) => (view.selected.has(customer) ? view.scheme.colourOf(customer) : GREY);

function hatching(pen) {
  const tile = element("canvas"), own = penOf(tile, 6, 6, 2);
  own.moveTo(0, 6);
  own.lineTo(6, 0);
  stroke(own, `${INK}99`, 0.9);
  const pattern = pen.createPattern(tile, "repeat");
  pattern.setTransform(new DOMMatrix().scale(0.5));
  return pattern;
}

function paintAreas(pen, frame, view) {
  const { world, selected } = view, hatch = hatching(pen), line = frame.scale > 12 ? 0.5 : 0;
  world.areas.forEach((rings, customer) => {
    if (!rings.length) return;
    trace(pen, frame, rings);
    pen.globalAlpha = 0.66 * strengthOf(view, customer);
    fill(pen, colourIn(view, customer));
    pen.globalAlpha = 1;
    if (isMarked(view, customer)) fill(pen, hatch);
    if (line) stroke(pen, "#ffffff55", line);
  });
  // Two neighbours may have like colours, since a site's colour is the same in every plan.
  if (!view.scheme.hasTerritories) return;
  trace(pen, frame, world.edges.filter((edge) => selected.site[edge.one] !== selected.site[edge.other]).map((edge) => edge.path));
  stroke(pen, "#fff", frame.scale > 12 ? 1.8 : 1);
}

// Dots grow as fewer share the frame.
function dotsIn(frame, view) {
  const { world, selected } = view, demand = demandOf(view.data, view.plan);
  const sizeOf = (customer) => (selected.has(customer) ? selected.quantity[customer] : 0) || 0;
  const most = world.dots.reduce((largest, customer) => Math.max(largest, sizeOf(customer)), 0) || 1;
  const dots = world.dots.map((customer) => ({ customer, ...frame.at(world.points[customer]) }))
    .filter((dot) => frame.holds(dot, 14) && (demand[dot.customer] != null || !view.plan));
  const side = Math.min(view.extent * frame.scale, Math.sqrt(frame.width * frame.height));
  const largest = Math.max(dots.length < 3000 && side > 300 ? 7 : 5, Math.min(13, (0.42 * side) / Math.sqrt(dots.length)));
  for (const dot of dots) dot.radius = largest * (0.33 + 0.67 * Math.sqrt(sizeOf(dot.customer) / most));
  return dots;
}

function paintDots(pen, frame, view) {
  const dots = dotsIn(frame, view), isOutlined = dots.length < 8000;
  const isFaint = (dot) => strengthOf(view, dot.customer) < 1;
  for (const dot of [...dots.filter(isFaint), ...dots.filter((each) => !isFaint(each))]) {
    disc(pen, dot, dot.radius);
    pen.globalAlpha = Math.min(1, strengthOf(view, dot.customer) + 0.15);
    fill(pen, colourIn(view, dot.customer));
    if (isMarked(view, dot.customer)) stroke(pen, INK, Math.min(2, dot.radius / 2.2));
    else if (isOutlined) stroke(pen, `${INK}88`, 0.6);
  }
  pen.globalAlpha = 1;
  return dots;
}

// Everything between the land and the names. Returns the dots as painted.
function paintPlan(pen, frame, view) {
  paintAreas(pen, frame, view);
  trace(pen, frame, view.world.inner);
  stroke(pen, `${SOFT}66`, 0.7);
  trace(pen, frame, view.world.national);
  stroke(pen, `${SOFT}dd`, frame.scale > 12 ? 1.5 : 0.9);
  paintLines(pen, frame, view.lines);
  for (const mark of view.marks) if (mark.isSpeck) paintSymbol(pen, mark, frame.at(mark), 2);
  const dots = paintDots(pen, frame, view);
  if (view.found) {
    disc(pen, frame.at(view.found), 15);
    stroke(pen, "#fff", 6);
    stroke(pen, CHANGED, 3);
  }
  return dots;
}

// A facility's marker, as map.css draws it. Without a colour it is hollow.
function paintSymbol(pen, { form, colour }, { x, y }, radius) {
  pen.beginPath();
  if (form === "hub") pen.rect(x - 0.9 * radius, y - 0.9 * radius, 1.8 * radius, 1.8 * radius);
  else if (form === "plant") for (const [right, down] of [[1.3, 0], [0, 1.3], [-1.3, 0], [0, -1.3]]) pen.lineTo(x + right * radius, y + down * radius);
  else disc(pen, { x, y }, radius);
  pen.closePath();
  if (colour) stroke(pen, "#fff", form === "plant" ? 2 : 5);
  fill(pen, colour ?? "#fff");
  if (form !== "plant" || !colour) stroke(pen, colour ? INK : SOFT, colour ? 2 : Math.min(1.3, radius / 2));
}

function paintKey(pen, key, x, y) {
  if (["site", "hub", "plant"].includes(key.form)) return paintSymbol(pen, key, { x, y }, 4.5);
  pen.beginPath();
  if (key.form && key.form !== "mover") {
    pen.moveTo(x - 9, y);
    pen.lineTo(x + 9, y);
    return stroke(pen, key.colour, 2, DASHES[key.form]?.map((length) => 0.7 * length));
  }
  pen.rect(x - 6, y - 6, 12, 12);
  fill(pen, key.colour);
  if (!key.form) return;
  fill(pen, hatching(pen));
  stroke(pen, INK, 1.5);
}
