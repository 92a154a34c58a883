// Users' words reach the page through textContent alone.
const byId = (id) => document.getElementById(id);
const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });

const data = JSON.parse(byId("data").textContent);
const network = new Network(data.lines);
const painter = new Painter(byId("canvas"), data, network, redraw);
const spotRows = [...document.querySelectorAll("tr[data-spot]")];
const markers = data.spots.map((_, spot) => addMarker(spot));
let picked = { row: null, lines: [] };
let frame = null;
const view = new View(byId("canvas"), network.boxOf(network.rows.keys()), redraw, pickAt);

function redraw() {
  frame ??= requestAnimationFrame(() => {
    frame = null;
    draw();
  });
}

function draw() {
  painter.draw(view, picked.lines, byId("map").classList.contains("printed") ? 3 : devicePixelRatio);
  painter.leaders(view).forEach((place, spot) => {
    markers[spot].hidden = !place;
    if (place) Object.assign(markers[spot].style, { left: `${place[0]}px`, top: `${place[1]}px` });
  });
  drawScaleAndNorth();
}

/** Both hold at the centre of the view: over a continent, a projection stretches and turns. */
function drawScaleAndNorth() {
  const away = (sample) => apart(sample.at, [view.x, view.y]);
  const here = data.ground.reduce((best, sample) => (away(sample) < away(best) ? sample : best));
  const metresAPixel = here.stretch / view.scale;
  const unit = 120 * metresAPixel >= data.units.long.metres ? data.units.long : data.units.short;
  const most = (120 * metresAPixel) / unit.metres;
  const power = 10 ** Math.floor(Math.log10(most));
  const length = power * [5, 2, 1].find((step) => step * power <= most * 1.000001);
  byId("scale-length").textContent = `${length.toLocaleString("en")} ${unit.name}`;
  byId("scale-bar").style.width = `${(length * unit.metres) / metresAPixel}px`;
  byId("north").style.transform = `rotate(${here.north}deg)`;
}

/** Pick the segment that is seen at a pixel: the highest level that covers it, or else the nearest within reach. */
function pickAt(pixel, reach) {
  const [x, y] = view.toMap(...pixel);
  const far = reach / view.scale;
  const hits = [];
  network.rows.forEach((row, line) => {
    if (!network.touches(line, [x - far, y - far, x + far, y + far])) return;
    const pixels = network.distance(line, x, y) * view.scale;
    const level = data.levels[row];
    const covers = pixels <= data.symbols[level].pens[0].width / 2;
    if (pixels <= reach) hits.push({ row, pixels, order: covers ? level : -1 });
  });
  hits.sort((a, b) => b.order - a.order || a.pixels - b.pixels);
  pick(hits.length ? hits[0].row : null);
}

function pick(row) {
  picked = { row, lines: network.where((own) => own === row) };
  const items = row === null ? [] : data.details.map(({ label, texts, index }) => [label, texts[index[row]]]);
  const shown = items.filter(([, text]) => text);
  byId("details").replaceChildren(...shown.flatMap(([label, text]) => [element("dt", label), element("dd", text)]));
  byId("hint").hidden = row !== null;
  byId("steps").hidden = row === null;
  byId("previous").disabled = row === 0;
  byId("next").disabled = row === data.levels.length - 1;
  redraw();
}

function step(by) {
  pick(picked.row + by);
  if (picked.lines.length) view.moveTo(...network.middle(picked.lines[0]));
}

function addMarker(spot) {
  const marker = element("button", spot + 1);
  Object.assign(marker, { className: "spot", title: data.spots[spot].name, tabIndex: -1, hidden: true });
  marker.addEventListener("click", () => showSpot(spot));
  return byId("markers").appendChild(marker);
}

/** Zoom to a hot spot with some ground around it, and pick its worst segment. */
function showSpot(spot) {
  const [west, south, east, north] = data.spots[spot].box;
  const margin = Math.max(0.1 * (east - west), 0.1 * (north - south), 400);
  view.fit([west - margin, south - margin, east + margin, north + margin]);
  pick(data.spots[spot].row);
  spotRows.forEach((row, own) => row.setAttribute("aria-current", own === spot));
  byId("map").scrollIntoView({ block: "nearest" });
}

function fitCanvas(printed) {
  byId("map").classList.toggle("printed", printed);
  view.measure();
  draw();
}

for (const symbol of data.legend.map((index) => data.symbols[index])) {
  byId("keys").appendChild(element("li", symbol.name)).prepend(swatch(symbol, data.sites));
}
spotRows.forEach((row, spot) => row.addEventListener("click", () => showSpot(spot)));
byId("zoom-in").addEventListener("click", () => view.zoom(2));
byId("zoom-out").addEventListener("click", () => view.zoom(0.5));
byId("zoom-all").addEventListener("click", () => view.fit(view.whole));
byId("previous").addEventListener("click", () => step(-1));
byId("next").addEventListener("click", () => step(1));
addEventListener("beforeprint", () => fitCanvas(true));
addEventListener("afterprint", () => fitCanvas(false));
new ResizeObserver(() => {
  view.measure();
  redraw();
}).observe(byId("canvas"));
