// Joins the map to the table and the curve beside it.

const LEAST_REACH = 16; // pixels from the pointer to a cell that it picks
const CELLS_ACROSS_AFTER_SEARCH = 25;
const MOST_SUGGESTIONS = 2000;

function showFigures(study, cell) {
  element("pointed").textContent = cellName(study, cell);
  element("figures").replaceChildren();
  for (const { field, label, units, values, decimals } of study.figures) {
    const row = add(element("figures"), "tr", { "data-field": field });
    add(row, "th", {}, label);
    add(row, "td", {}, Number.isNaN(values[cell]) ? "–" : values[cell].toFixed(decimals) + units);
  }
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
    const { x, y } = this.pointOf(this.picked);
    Object.assign(element("marker").style, { left: `${x}px`, top: `${y}px` });
  }

  showLayer(layer) {
    this.groups = groupByColour(this.study, layer);
    drawKey(layer);
    this.repaintSoon();
  }

  pick(cell) {
    this.picked = cell;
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
    this.view.centre(this.study.lon[this.picked], this.study.lat[this.picked], zoom);
  }

  find(query) {
    const { cell, message } = search(this.study, query);
    element("search-result").textContent = message;
    if (cell === undefined) return;
    this.pick(cell);
    this.centreOnPicked(Math.max(this.view.zoom, this.view.cellsAcross / CELLS_ACROSS_AFTER_SEARCH, 2));
  }
}

async function explore() {
  const study = await readStudy();
  const explorer = new Explorer(study);
  const { canvas, view } = explorer;
  explorer.pick(study.firstPick);
  explorer.showLayer(study.layers[0]);

  for (const { title } of study.layers) add(element("layer"), "option", {}, title);
  element("layer").onchange = (event) => explorer.showLayer(study.layers[event.target.selectedIndex]);
  for (const { name } of namedPlaces(study).slice(0, MOST_SUGGESTIONS)) add(element("names"), "option", { value: name });
  element("search-form").onsubmit = (event) => {
    event.preventDefault();
    explorer.find(element("search").value);
  };
  followPointers(canvas, view, {
    onHover: (point) => showFigures(study, explorer.under(point)),
    onTap: (point) => explorer.pick(explorer.under(point)),
  });
  canvas.onpointerleave = () => showFigures(study, explorer.picked);
  followWheel(canvas, view);
  followKeysAndButtons(canvas, view, (right, down) => explorer.step(right, down));

  canvas.parentElement.style.setProperty("--aspect", study.aspect);
  element("explorer").hidden = false;
  new ResizeObserver(([{ contentRect }]) => {
    if (contentRect.width) view.resize(contentRect.width, contentRect.height);
  }).observe(canvas);
}

explore();
