"use strict";
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const networks = all(".network");
const links = all(".link");

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const numeric = heading.hasAttribute("data-numeric");
  const descending = heading.ariaSort ? heading.ariaSort === "ascending" : numeric;
  const order = new Intl.Collator(undefined, { numeric: true }).compare;
  const key = (row) => {
    const cell = row.cells[heading.cellIndex];
    return numeric ? Number(cell.dataset.value ?? 0) : cell.textContent;
  };
  const rows = [...body.rows].map((row) => [key(row), row]);
  rows.sort(([a], [b]) => (numeric ? a - b : order(a, b)) * (descending ? -1 : 1));
  body.replaceChildren();
  for (const [, row] of rows) body.append(row);
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = descending ? "descending" : "ascending";
}

function filterRows(text) {
  for (const row of byId("edges").tBodies[0].rows) {
    const names = [row.cells[0], row.cells[1]].map((cell) => cell.textContent.toLowerCase());
    row.hidden = !names.some((name) => name.includes(text.toLowerCase()));
  }
}

// Bring out one vertex and its neighbours in every panel; null brings back all.
function focusOn(vertex) {
  for (const network of networks) {
    const near = new Set([vertex]);
    for (const link of all(".link", network)) {
      const ends = link.dataset.ends.split(" ");
      const touches = ends.includes(vertex) && !link.classList.contains("hidden");
      if (link.classList.toggle("near", touches)) ends.forEach((end) => near.add(end));
    }
    for (const dot of all(".vertex", network)) {
      dot.classList.toggle("near", near.has(dot.dataset.vertex));
    }
    network.classList.toggle("focused", vertex !== null);
  }
}

function findVertex() {
  const wanted = all("#variables option").findIndex((each) => each.value === byId("find").value);
  focusOn(wanted < 0 ? null : String(wanted));
}

function filterLinks() {
  const least = Number(byId("least").value);
  const kind = byId("kind")?.value ?? "all";
  byId("least-shown").value = least.toFixed(2);
  for (const link of links) {
    const wanted = kind === "all" || (kind === "differs") === link.classList.contains("differs");
    link.classList.toggle("hidden", !wanted || Math.abs(link.dataset.value) < least);
  }
  findVertex();
}

// All panels show the same part of the layout.
const { width, height } = networks[0].viewBox.baseVal;
const view = { x: 0, y: 0, share: 1 };

function moveView(right, down, factor = 1) {
  const share = Math.min(1, Math.max(0.05, view.share * factor));
  const inside = (start) => Math.min(1 - share, Math.max(0, start + (view.share - share) / 2));
  Object.assign(view, { x: inside(view.x + right), y: inside(view.y + down), share });
  const box = [view.x * width, view.y * height, share * width, share * height].join(" ");
  for (const network of networks) network.setAttribute("viewBox", box);
}

for (const network of networks) {
  let dragged = 0;
  network.onpointerdown = () => (dragged = 0);
  network.onpointermove = ({ buttons, movementX, movementY }) => {
    if (!buttons) return;
    const scale = network.getScreenCTM().a;
    dragged += Math.hypot(movementX, movementY);
    moveView(-movementX / scale / width, -movementY / scale / height);
  };
  network.onclick = ({ target }) => {
    if (dragged > 4) return;
    const vertex = target.closest(".vertex")?.dataset.vertex;
    byId("find").value = all("#variables option")[vertex]?.value ?? "";
    findVertex();
  };
}
for (const button of all("th button")) button.onclick = () => sortBy(button.closest("th"));
for (const control of all("#least, #kind")) control.oninput = filterLinks;
for (const search of all("#filter")) search.oninput = () => filterRows(search.value);
byId("find").oninput = findVertex;
byId("zoom-in").onclick = () => moveView(0, 0, 1 / 1.5);
byId("zoom-out").onclick = () => moveView(0, 0, 1.5);
