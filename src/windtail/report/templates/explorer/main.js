// Joins the map to the table and the curve beside it.

const LEAST_REACH = 16; // pixels from the pointer to a cell that it picks
const CELLS_ACROSS_AFTER_SEARCH = 25;
const MOST_SUGGESTIONS = 2000;

// As the pages' filter `chance` words it.
function chanceText(percent) {
  if (percent < 1) return "under 1%";
  return percent > 99 ? "over 99%" : `${percent.toFixed(0)}%`;
}

function figureText({ units, values, decimals, isChance, names }, cell) {
  const value = values[cell];
  if (Number.isNaN(value)) return "–";
  if (names.length) return names[value];
  return isChance ? chanceText(value) : value.toFixed(decimals) + units;
}

function showFigures(study, cell) {
  const doubt = study.doubtTexts[study.doubt[cell]];
  Object.assign(element("picked-doubt"), { textContent: doubt, hidden: !doubt });
  element("figures").replaceChildren();
  for (const figure of study.figures) {
    const row = add(element("figures"), "tr", { "data-field": figure.field });
    add(row, "th", {}, figure.label);
    add(row, "td", {}, doubt && figure.isChance ? "in doubt" : figureText(figure, cell));
  }
}

// On the map itself. The table and the curve stay with the picked cell.
function showPointed(study, cell) {
  const [headline] = study.figures;
  const doubt = study.doubt[cell] ? ", in doubt" : "";
  element("pointed").textContent = `${cellName(study, cell)} · ${headline.label}: ${figureText(headline, cell)}${doubt}`;
}

class Explorer {
  constructor(study) {
    this.study = study;
    this.canvas = element("map");
    this.view = new View(study, () => this.repaintSoon());
    this.paintIsDue = false;
  }

  pointOf(cell) {
    return { x: this.view.x(this.study.lon[cell]), y: this.view.y(this.study.lat[cell]) };
  }

  repaintSoon() {
    this.placeMarker();
    this.canvas.classList.toggle("zoomed", this.view.zoom > 1);
    if (this.paintIsDue) return;
    this.paintIsDue = true;
    requestAnimationFrame(() => {
      this.paintIsDue = false;
      paintMap(this.canvas, this.study, this.view, this.groups);
    });
  }

  placeMarker() {
    const { lon, lat } = this.spot;
    Object.assign(element("marker").style, { left: `${this.view.x(lon)}px`, top: `${this.view.y(lat)}px` });
  }

  showLayer(number) {
    const layer = this.study.layers[number];
    element("layer").selectedIndex = number;
    this.groups = groupByColour(this.study, layer);
    drawKey(layer);
    this.repaintSoon();
  }

  pick(cell, spot = { lon: this.study.lon[cell], lat: this.study.lat[cell] }) {
    this.picked = cell;
    this.spot = spot;
    element("curve-title").textContent = `Storms at ${cellName(this.study, cell)}`;
    element("picked").textContent = cellName(this.study, cell);
    showFigures(this.study, cell);
    drawCurve(this.study, cell);
    this.placeMarker();
  }

  // The cell nearest a point, of those whose offset from it is allowed; or else the picked one.
  nearest({ x, y }, allows) {
    const { study, view } = this;
    const distanceTo = (cell) => {
      const dx = view.x(study.lon[cell]) - x;
      const dy = view.y(study.lat[cell]) - y;
      const distance = Math.sqrt(dx * dx + dy * dy);
      return allows(distance, dx, dy) ? distance : Infinity;
    };
    return nearestCell(study, distanceTo) ?? this.picked;
  }

  under(point) {
    const { study, view } = this;
    const diagonal = Math.hypot(study.size[0] * view.pixelsPerLon, study.size[1] * view.pixelsPerLat);
    const reach = study.discs ? LEAST_REACH : Math.max(0.7 * diagonal, LEAST_REACH);
    return this.nearest(point, (distance) => distance < reach);
  }

  step(right, down) {
    const liesThatWay = (distance, dx, dy) => dx * right + dy * down > 0.75 * distance;
    this.pick(this.nearest(this.pointOf(this.picked), liesThatWay));
    const { x, y } = this.pointOf(this.picked);
    if (!this.view.shows(x, y)) this.centreOnPicked(this.view.zoom);
  }

  centreOnPicked(zoom) {
    this.view.centre(this.spot.lon, this.spot.lat, zoom);
  }

  find(query) {
    const { cell, spot, message } = search(this.study, query);
    element("search-result").textContent = message;
    if (cell === undefined) return;
    this.pick(cell, spot);
    this.centreOnPicked(Math.max(this.view.zoom, this.view.cellsAcross / CELLS_ACROSS_AFTER_SEARCH, 2));
  }

  get choices() {
    const { left, top, zoom } = this.view;
    return { layer: element("layer").selectedIndex, cell: this.picked, spot: this.spot, left, top, zoom };
  }

  restore({ layer, cell, spot, left, top, zoom }) {
    if (!(layer in this.study.layers && cell in this.study.lon)) return; // the report was made anew
    this.pick(cell, spot);
    this.showLayer(layer);
    this.view.put(left, top, 0, 0, zoom);
  }
}

async function explore() {
  const study = await readStudy();
  const explorer = new Explorer(study);
  const { canvas, view } = explorer;
  for (const { title } of study.layers) add(element("layer"), "option", {}, title);
  explorer.pick(study.firstPick);
  explorer.showLayer(0);

  element("layer").onchange = (event) => explorer.showLayer(event.target.selectedIndex);
  for (const { name } of namedPlaces(study).slice(0, MOST_SUGGESTIONS)) add(element("names"), "option", { value: name });
  element("search-form").onsubmit = (event) => {
    event.preventDefault();
    explorer.find(element("search").value);
  };
  followPointers(canvas, view, {
    onHover: (point) => showPointed(study, explorer.under(point)),
    onTap: (point) => explorer.pick(explorer.under(point)),
  });
  canvas.onpointerleave = () => element("pointed").replaceChildren();
  addEventListener("click", (event) => {
    const place = event.target.closest("a[data-find]")?.dataset.find;
    if (place) explorer.find(place);
  });
  followWheel(canvas, view);
  followKeysAndButtons(canvas, view, (right, down) => explorer.step(right, down));

  canvas.parentElement.style.setProperty("--aspect", study.aspect);
  element("explorer").hidden = false;
  new ResizeObserver(([{ contentRect }]) => {
    if (contentRect.width) view.resize(contentRect.width, contentRect.height);
  }).observe(canvas);
  keep("explorer", () => explorer.choices, (choices) => explorer.restore(choices));
}

explore();
