// Names of facilities, countries, states and towns, set so that none covers another.
const PIXELS_PER_TOWN = 17000, MOST_NAMED = 80;
const STYLES = {
  site: { size: 12, weight: 650, colour: INK },
  plant: { size: 11, weight: 650, colour: "#7c2d12" },
  country: { size: 12, weight: 650, colour: "#5b6775" },
  state: { size: 9.5, weight: 500, colour: "#5b6775" },
  town: { size: 11, weight: 400, colour: "#33404d" },
};

const fontOf = ({ weight, size }) => `${weight} ${size}px ${FONT}`;
const boxAround = ({ x, y }, radius) => ({ left: x - radius, top: y - radius, right: x + radius, bottom: y + radius });

// The corners for a text beside a point, best first.
function beside({ x, y }, gap, width, height) {
  const slant = 0.75 * gap, level = y - height / 2, middle = x - width / 2;
  return [[x + gap, level], [x - gap - width, level], [middle, y - gap - height], [middle, y + gap],
    [x + slant, y - slant - height], [x - slant - width, y - slant - height], [x + slant, y + slant], [x - slant - width, y + slant]];
}

// What is still free within a box.
function roomOf(pen, within, taken) {
  const isFree = (box, clearance) => box.left > within.left && box.top > within.top && box.right < within.right && box.bottom < within.bottom &&
    !taken.some((it) => it.left < box.right + clearance && box.left - clearance < it.right && it.top < box.bottom + clearance && box.top - clearance < it.bottom);
  function place(text, style, cornersFor, clearance) {
    pen.font = fontOf(style);
    const width = pen.measureText(text).width, height = 1.15 * style.size;
    const box = cornersFor(width, height).map(([left, top]) => ({ left, top, right: left + width, bottom: top + height })).find((each) => isFree(each, clearance));
    if (box) taken.push(box);
    return box && { ...box, text, style };
  }
  return { isFree, place, take: (box) => taken.push(box) };
}

function facilityNames(room, frame, marks) {
  const open = marks.filter((mark) => mark.isOpen && frame.holds(frame.at(mark)));
  for (const mark of open) room.take(boxAround(frame.at(mark), mark.size / 2));
  return open.slice(0, MOST_NAMED).map((mark) => {
    const at = frame.at(mark), name = room.place(mark.place.name, STYLES[mark.isPlant ? "plant" : "site"], (...size) => beside(at, mark.size / 2 + 3, ...size), 0);
    return name && { ...name, mark };
  }).filter(Boolean);
}

function regionNames(room, frame, regions) {
  return regions.map((region) => {
    const { x, y } = frame.at(region), across = region.room * frame.scale;
    if (!frame.holds({ x, y }) || across < 30) return null;
    const corners = (width, height) => (width > across ? [] : [0, -14, 14, -28, 28].filter((down) => Math.abs(down) < across / 3).map((down) => [x - width / 2, y - height / 2 + down]));
    return room.place(region.name, STYLES[region.isCountry ? "country" : "state"], corners, 4);
  }).filter(Boolean);
}

// Only the largest towns in the frame compete, so zooming in brings out smaller ones.
// Beyond the network, a few are enough to find one's way by.
function townNames(room, frame, view, said, most) {
  const names = [], [a, b] = view.data.bounds.map((corner) => projected(...corner));
  const isAmid = ({ x, y }) => x >= a.x && x <= b.x && y >= b.y && y <= a.y;
  const seen = view.world.towns.filter((town) => frame.holds(frame.at(town)));
  for (const town of seen.filter((each, rank) => rank < (isAmid(each) ? 5 * most : most / 2))) {
    const at = frame.at(town), spot = boxAround(at, 2);
    if (names.length >= most || said.has(town.name) || !room.isFree(spot, 3)) continue;
    const name = room.place(town.name, STYLES.town, (...size) => beside(at, 6, ...size).slice(0, 4), 7);
    if (!name) continue;
    room.take(spot);
    names.push({ ...name, dot: at });
  }
  return names;
}

// `within` is the box that names must stay in, and `covered` the boxes that hide the map.
function namesOf(pen, frame, view, within, covered) {
  const room = roomOf(pen, within, [...covered]), names = facilityNames(room, frame, view.marks);
  if (view.found) {
    const at = frame.at(view.found);
    room.take(boxAround(at, 16));
    const name = view.found.name && room.place(view.found.name, STYLES.site, (...size) => beside(at, 20, ...size), 0);
    if (name) names.push({ ...name, dot: at });
  }
  if (!view.shown.names) return names;
  const { left, top, right, bottom } = within, [width, height] = [right - left, bottom - top];
  const inner = { ...frame, holds: ({ x, y }) => x > left && y > top && x < right && y < bottom };
  const said = new Set(names.map((name) => name.text.split(",")[0]));
  const towns = (most) => townNames(room, inner, view, said, most);
  const largest = towns(Math.ceil((width * height) / PIXELS_PER_TOWN / 8));
  return [...names, ...largest, ...regionNames(room, inner, view.world.regions), ...towns(Math.ceil((width * height) / PIXELS_PER_TOWN))];
}

function paintNames(pen, names) {
  pen.textBaseline = "middle";
  pen.setLineDash([]);
  for (const { text, style, left, top, bottom, dot } of names) {
    Object.assign(pen, { font: fontOf(style), fillStyle: style.colour, strokeStyle: "#ffffffdd", lineWidth: 3 });
    pen.strokeText(text, left, (top + bottom) / 2 + 0.5);
    pen.fillText(text, left, (top + bottom) / 2 + 0.5);
    if (!dot) continue;
    disc(pen, dot, 1.8);
    fill(pen, style.colour);
  }
}
