// Puts a page's maps in their panes. Two panes move together; anything with data-plan picks the last pane's plan.
function fillPanes(holder) {
  const data = JSON.parse(holder.firstElementChild.textContent), count = +holder.dataset.panes;
  const chosen = count === 2 ? [0, data.plans.length > 1 ? (data.first ?? 1) : 0] : [data.first ?? 0];
  const boxes = chosen.map(() => holder.appendChild(document.createElement("div")));
  const panes = boxes.map((box, side) => {
    const menu = document.createElement("select");
    menu.setAttribute("aria-label", "Plan on this map");
    menu.append(...data.plans.map((plan, number) => new Option(plan.caption.startsWith(plan.name) ? plan.caption : `${plan.name}: ${plan.caption}`, number)));
    menu.value = chosen[side];
    menu.onchange = () => choose(side, +menu.value);
    if (data.plans.length > 1) box.append(menu);
    const pane = box.appendChild(Object.assign(document.createElement("div"), { className: "pane" }));
    const map = L.map(pane, { zoomSnap: 0.25, scrollWheelZoom: false }).fitBounds(data.bounds);
    const against = count === 2 ? chosen[1 - side] : undefined;
    return { map, menu, view: geonetMap(map, data, { plan: chosen[side], against, untitled: true }) };
  });
  const pickers = document.querySelectorAll("[data-plan]");
  const mark = () => pickers.forEach((each) => each.classList.toggle("shown", +each.dataset.plan === chosen.at(-1)));
  function choose(side, number) {
    chosen[side] = panes[side].menu.value = number;
    panes.forEach((pane, each) => pane.view.show(chosen[each], count === 2 ? chosen[1 - each] : undefined));
    mark();
  }
  for (const picker of pickers) {
    picker.onclick = () => {
      choose(count - 1, +picker.dataset.plan);
      holder.scrollIntoView({ block: "nearest", behavior: "smooth" });
    };
    picker.onkeydown = (event) => event.key === "Enter" && picker.onclick();
  }
  mark();
  if (count === 2) moveTogether(panes.map(({ map }) => map));
}

window.geonetPanes = () => document.querySelectorAll(".live-map").forEach(fillPanes);
