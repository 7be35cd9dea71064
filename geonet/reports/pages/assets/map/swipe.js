// The page of reports/maps/comparison.py: two maps that move together, one over or beside the other.
function sideBySide(sheets) {
  const gap = 30, canvas = element("canvas");
  const pen = penOf(canvas, sheets[0].width + gap + sheets[1].width, Math.max(...sheets.map((sheet) => sheet.height)), 1);
  pen.rect(0, 0, canvas.width, canvas.height);
  fill(pen, "#fff");
  sheets.forEach((sheet, side) => pen.drawImage(sheet, side * (sheets[0].width + gap), 0));
  return canvas;
}

function moveTogether(maps) {
  let isFollowing = false;
  maps.forEach((map, side) => map.on("move", () => {
    if (isFollowing) return;
    isFollowing = true;
    maps[1 - side].setView(map.getCenter(), map.getZoom(), { animate: false });
    isFollowing = false;
  }));
}

function swipeHandle(stage) {
  const handle = Object.assign(element("div", "handle", element("span", "", "↔")), { tabIndex: 0 });
  let share;
  function moveTo(wanted) {
    share = Math.max(0, Math.min(100, wanted));
    stage.style.setProperty("--swipe", `${share}%`);
    handle.setAttribute("aria-valuenow", Math.round(share));
  }
  handle.setAttribute("role", "slider");
  handle.onpointerdown = (event) => handle.setPointerCapture(event.pointerId);
  handle.onpointermove = (event) => handle.hasPointerCapture(event.pointerId) && moveTo((100 * event.clientX) / stage.clientWidth);
  handle.onkeydown = (event) => moveTo(share + ({ ArrowLeft: -5, ArrowRight: 5, Home: -100, End: 100 }[event.key] ?? 0));
  moveTo(stage.clientWidth >= 1150 ? 40 : 50);
  return labelled(handle, "Swipe between the plans");
}

window.geonetComparison = function (data) {
  const stage = document.querySelector("main"), panes = ["before", "after"].map((name) => element("div", name));
  const tags = data.plans.map((plan) => element("div", "", element("strong", "", plan.name), " ", plan.caption));
  stage.before(element("div", "tags", ...tags));
  stage.className = "swiped";
  stage.append(...panes, swipeHandle(stage));
  const maps = panes.map((pane, side) =>
    L.map(pane, { zoomSnap: 0.25, zoomAnimation: false, zoomControl: side === 1, attributionControl: side === 1 }).fitBounds(data.bounds));
  const save = () => download(sideBySide(views.map((view) => view.sheet(views[1].frameInSight()))), document.querySelector("h1").textContent);
  const views = maps.map((map, side) => geonetMap(map, data, {
    plan: side, against: 1 - side, follower: side === 0, save, shown: { movers: true, outbound: false, rejected: false },
    untitled: true, offline: true, unprinted: true, onChange: (shown) => views[1 - side].follow(shown),
  }));
  moveTogether(maps);
  const align = () => maps[0].setView(maps[1].getCenter(), maps[1].getZoom(), { animate: false });
  align();
  const layout = button("", () => {
    layout.textContent = stage.classList.toggle("swiped") ? "Side by side" : "Swipe";
    document.body.classList.toggle("apart");
    maps.forEach((map) => map.invalidateSize({ pan: false }));
    views[1].fit();
    align();
  }, "Side by side");
  document.querySelector("header").append(layout);
  printAs(stage, () => sideBySide(views.map((view) => view.wholeSheet())), true);
};
