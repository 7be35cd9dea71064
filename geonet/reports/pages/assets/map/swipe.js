// The page of reports/maps/comparison.py: two maps that move together, one over or beside the other.

// Wide sheets go one above the other, and tall ones side by side.
function paired([first, second]) {
  const gap = 30, isWide = first.width > first.height, [left, top] = isWide ? [0, first.height + gap] : [first.width + gap, 0];
  const canvas = element("canvas"), pen = penOf(canvas, left + second.width, Math.max(first.height, top + second.height), 1);
  pen.rect(0, 0, canvas.width, canvas.height);
  fill(pen, "#fff");
  pen.drawImage(first, 0, 0);
  pen.drawImage(second, left, top);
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
  const save = () => download(paired(views.map((view) => view.sheet(views[1].frameInSight()))), document.querySelector("h1").textContent);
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
  printAs(stage, () => paired(views.map((view) => view.wholeSheet())), true);
};
