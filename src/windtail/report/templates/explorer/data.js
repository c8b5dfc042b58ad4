// The study's data, and the few ways in which the page is written to.

const element = (id) => document.getElementById(id);

// Users' text only ever reaches the page through textContent.
function add(parent, tag, attributes = {}, text = "") {
  const child = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return child;
}

async function inflate(base64) {
  const characters = atob(base64);
  const packed = new Uint8Array(characters.length);
  for (let i = 0; i < packed.length; i++) packed[i] = characters.charCodeAt(i);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// The inverse of packing.pack: an array of rows.
async function unpack({ rows, decimals, data }) {
  const bytes = await inflate(data);
  const size = bytes.length / 5; // four planes of bytes, and one that marks what is finite
  const width = size / rows;
  const divisor = 10 ** decimals;
  const whole = new Int32Array(width);
  return Array.from({ length: rows }, (_, row) => {
    const values = new Float32Array(width);
    let sum = 0;
    for (let column = 0; column < width; column++) {
      const at = row * width + column;
      const zigzag = bytes[at] | bytes[size + at] << 8 | bytes[2 * size + at] << 16 | bytes[3 * size + at] << 24;
      sum += (zigzag >>> 1) ^ -(zigzag & 1);
      whole[column] += sum;
      values[column] = bytes[4 * size + at] ? whole[column] / divisor : NaN;
    }
    return values;
  });
}

const unpackRow = async (packed) => (await unpack(packed))[0];

// What explorer.explorer_data wrote, with every array unpacked.
async function readStudy() {
  const study = JSON.parse(element("explorer-data").textContent);
  const rows = ["lon", "lat", "years", "threshold", "doubt"];
  await Promise.all([
    ...rows.map(async (name) => { study[name] = await unpackRow(study[name]); }),
    ...["peaks", "sides"].map(async (name) => { study[name] = await unpack(study[name]); }),
    ...["curves", "outlines"].map(async (name) => { study[name] = await Promise.all(study[name].map(unpack)); }),
    ...study.layers.map(async (layer) => { layer.index = await unpackRow(layer.index); }),
    ...study.figures.map(async (figure) => {
      figure.decimals = figure.values.decimals;
      figure.values = await unpackRow(figure.values);
    }),
  ]);
  return study;
}

function placeText(lon, lat) {
  const degrees = (value, positive, negative) => `${+Math.abs(value).toFixed(3)}°${value < 0 ? negative : positive}`;
  return `${degrees((lon + 540) % 360 - 180, "E", "W")}, ${degrees(lat, "N", "S")}`;
}

function cellName(study, cell) {
  const place = placeText(study.lon[cell], study.lat[cell]);
  return study.stations.length ? `${study.stations[cell]} (${place})` : place;
}

// The cell with the least finite `distanceTo(cell)`, or else null.
function nearestCell(study, distanceTo) {
  let nearest = null;
  let least = Infinity;
  for (let cell = 0; cell < study.lon.length; cell++) {
    const distance = distanceTo(cell);
    if (distance < least) {
      nearest = cell;
      least = distance;
    }
  }
  return nearest;
}
