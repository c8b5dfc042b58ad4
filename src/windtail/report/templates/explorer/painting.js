// Draws the cells, the coasts and the user's sites.

const INK = "#1f2933";
const SMALLEST_SLANTED = 5; // pixels, below which a rotated cell is drawn upright

const HATCH_PIXELS = 7;
const LABEL_HEIGHT = 14;

const discRadius = (study, view) => clamp(0.45 * study.size[0] * view.pixelsPerLon, 4, 11);

// Dark lines one way and light ones the other, so that it shows on any colour.
function hatching() {
  const tile = new OffscreenCanvas(HATCH_PIXELS, HATCH_PIXELS);
  const pen = tile.getContext("2d");
  for (const [colour, from, to] of [["#ffffffb0", 0, HATCH_PIXELS], [INK, HATCH_PIXELS, 0]]) {
    pen.strokeStyle = colour;
    pen.stroke(new Path2D(`M0 ${from}L${HATCH_PIXELS} ${to}`));
  }
  return pen.createPattern(tile, "repeat");
}

// The cells of each colour, after those with no estimate and before the hatching of those in doubt.
function groupByColour(study, layer) {
  const blank = { colour: study.blank, cells: [] };
  const groups = layer.colours.map((colour) => ({ colour, cells: [] }));
  layer.index.forEach((index, cell) => (groups[index] ?? blank).cells.push(cell));
  const doubtful = [...study.doubt.keys()].filter((cell) => study.doubt[cell]);
  return [blank, ...groups, { colour: hatching(), cells: doubtful }];
}

function discPainter(pen, study, view) {
  const radius = discRadius(study, view);
  pen.strokeStyle = INK;
  pen.lineWidth = 0.75;
  return (cell, x, y) => {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  };
}

// Each cell overlaps its neighbours by a pixel, or seams would show between them.
function tilePainter(pen, study, view) {
  const [rowLon, rowLat, columnLon, columnLat] = study.sides;
  const { pixelsPerLon, pixelsPerLat } = view;
  pen.lineWidth = 1;
  return (cell, x, y) => {
    const rowX = rowLon[cell] * pixelsPerLon;
    const rowY = -rowLat[cell] * pixelsPerLat;
    const columnX = columnLon[cell] * pixelsPerLon;
    const columnY = -columnLat[cell] * pixelsPerLat;
    const width = Math.abs(rowX) + Math.abs(columnX);
    const height = Math.abs(rowY) + Math.abs(columnY);
    const isUpright = rowX * rowY === 0 && columnX * columnY === 0;
    if (isUpright || width < SMALLEST_SLANTED) {
      pen.fillRect(x - width / 2 - 0.5, y - height / 2 - 0.5, width + 1, height + 1);
      return;
    }
    pen.beginPath();
    for (const [row, column] of [[-0.5, -0.5], [-0.5, 0.5], [0.5, 0.5], [0.5, -0.5]]) {
      pen.lineTo(x + row * rowX + column * columnX, y + row * rowY + column * columnY);
    }
    pen.closePath();
    pen.strokeStyle = pen.fillStyle;
    pen.fill();
    pen.stroke();
  };
}

function paintCells(pen, study, view, groups) {
  const paint = (study.discs ? discPainter : tilePainter)(pen, study, view);
  const margin = 2 * Math.max(study.size[0] * view.pixelsPerLon, study.size[1] * view.pixelsPerLat, 11);
  for (const { colour, cells } of groups) {
    pen.fillStyle = colour;
    for (const cell of cells) {
      const x = view.x(study.lon[cell]);
      const y = view.y(study.lat[cell]);
      if (view.shows(x, y, margin)) paint(cell, x, y);
    }
  }
}

function paintOutlines(pen, study, view) {
  pen.beginPath();
  for (const [lons, lats] of study.outlines) {
    lons.forEach((lon, i) => {
      const startsLine = i === 0 || Number.isNaN(lons[i - 1]);
      pen[startsLine ? "moveTo" : "lineTo"](view.x(lon), view.y(lats[i]));
    });
  }
  for (const [strokeStyle, lineWidth] of [["#ffffffa0", 2.4], [INK, 0.9]]) {
    Object.assign(pen, { strokeStyle, lineWidth });
    pen.stroke();
  }
}

// Of names that would overlap, as in a farm, only the first is written.
function paintSites(pen, study, view) {
  Object.assign(pen, { font: "600 12px system-ui, sans-serif", fillStyle: INK, strokeStyle: "white", lineWidth: 3 });
  const points = study.sites.map(({ name, lon, lat }) => ({ name, x: view.x(lon), y: view.y(lat) }));
  for (const { x, y } of points) pen.strokeRect(x - 2.5, y - 2.5, 5, 5);
  for (const { x, y } of points) pen.fillRect(x - 2.5, y - 2.5, 5, 5);
  const written = [];
  for (const { name, x, y } of points) {
    const { width } = pen.measureText(name);
    const left = x > 0.75 * view.width ? x - 12 - width : x + 12;
    const overlaps = (other) => Math.abs(other.y - y) < LABEL_HEIGHT && other.left < left + width && left < other.right;
    if (written.some(overlaps)) continue;
    written.push({ left, right: left + width, y });
    pen.strokeText(name, left, y + 4);
    pen.fillText(name, left, y + 4);
  }
}

function paintMap(canvas, study, view, groups) {
  canvas.width = Math.round(view.width * devicePixelRatio); // also clears it
  canvas.height = Math.round(view.height * devicePixelRatio);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineJoin = "round";
  if (study.discs) paintOutlines(pen, study, view);
  paintCells(pen, study, view, groups);
  if (!study.discs) paintOutlines(pen, study, view);
  paintSites(pen, study, view);
}

function drawKey({ colours, labels, classes }) {
  const key = element("key");
  key.replaceChildren();
  key.classList.toggle("classes", classes);
  key.style.borderImage = classes ? "" : `linear-gradient(to right, ${colours}) 1`;
  labels.forEach((label, i) => add(key, "span", classes ? { style: `border-left: 1em solid ${colours[i]}` } : {}, label));
}
