// Draws the cells, the coasts and the user's sites.

const INK = "#1f2933";
const SMALLEST_SLANTED = 5; // pixels, below which a rotated cell is drawn upright

const discRadius = (study, view) => clamp(0.45 * study.size[0] * view.pixelsPerLon, 4, 11);

// The cells of each colour, after those with no estimate.
function groupByColour(study, layer) {
  const blank = { colour: study.blank, cells: [] };
  const groups = layer.colours.map((colour) => ({ colour, cells: [] }));
  layer.index.forEach((index, cell) => (groups[index] ?? blank).cells.push(cell));
  return [blank, ...groups];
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

function paintSites(pen, study, view) {
  Object.assign(pen, { font: "600 12px system-ui, sans-serif", fillStyle: INK, strokeStyle: "white", lineWidth: 3 });
  for (const { name, cell } of study.sites) {
    const x = view.x(study.lon[cell]);
    const y = view.y(study.lat[cell]);
    pen.strokeRect(x - 2.5, y - 2.5, 5, 5);
    pen.fillRect(x - 2.5, y - 2.5, 5, 5);
    const isNearRightEdge = x > 0.75 * view.width;
    pen.textAlign = isNearRightEdge ? "right" : "left";
    const textX = isNearRightEdge ? x - 12 : x + 12;
    pen.strokeText(name, textX, y + 4);
    pen.fillText(name, textX, y + 4);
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
  key.style.borderImage = classes ? "" : `linear-gradient(to right, ${colours}) 1`;
  labels.forEach((label, i) => add(key, "span", classes ? { style: `border-left: 1em solid ${colours[i]}` } : {}, label));
}
