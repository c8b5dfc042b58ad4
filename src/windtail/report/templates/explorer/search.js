// Finds a site, a station or a coordinate. A result is { cell, spot, message }, with no cell if none
// fits. The spot is the place itself, which may lie off the centre of its cell.

const EARTH_RADIUS_KM = 6371;
const STATION_REACH_KM = 50;
const SAME_PLACE_KM = 0.01;
const SEARCH_HELP = "Give a name, or a longitude and latitude such as 7.75, 55.5 or 55.5N 7.75E.";

const NUMBER = String.raw`\d+(?:\.\d+)?`;
// A sign and degrees, then perhaps minutes and seconds.
const ANGLE = String.raw`([-+]?)(${NUMBER})(?:\s*°(?:\s*(${NUMBER})\s*'(?:\s*(${NUMBER})\s*")?)?)?`;
const APART = String.raw`(?:[\s,;/]+|(?<=[nsew])|(?=[nsew]))`;
const SIDE_AFTER = new RegExp(String.raw`^${ANGLE}\s*([nsew]?)${APART}${ANGLE}\s*([nsew]?)$`);
const SIDE_BEFORE = new RegExp(String.raw`^([nsew])\s*${ANGLE}${APART}([nsew])\s*${ANGLE}$`);

function kilometres(lon, lat, otherLon, otherLat) {
  const radians = (degrees) => degrees * Math.PI / 180;
  const haversine = (degrees) => Math.sin(radians(degrees) / 2) ** 2;
  const narrowing = Math.cos(radians(lat)) * Math.cos(radians(otherLat));
  const sum = haversine(lat - otherLat) + narrowing * haversine(lon - otherLon);
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(Math.min(sum, 1)));
}

const kilometresText = (distance) => `${distance.toFixed(distance < 10 ? 1 : 0)} km`;

// With no brackets, plain signs, and points for decimal commas. A lone comma parts the two numbers.
function tidied(text) {
  const plain = text.replace(/[()[\]]/g, "").replaceAll("−", "-").replaceAll("º", "°")
    .replace(/[′’]/g, "'").replace(/[″”]|''/g, '"').trim();
  const hasDecimalCommas = !plain.includes(".") && plain.match(/\d+(?:,\d+)?/g)?.length > 1;
  return hasDecimalCommas ? plain.replace(/(\d),(\d)/g, "$1.$2") : plain;
}

function angleOf(side, [sign, degrees, minutes = 0, seconds = 0]) {
  const size = Number(degrees) + minutes / 60 + seconds / 3600;
  return { side, value: sign === "-" || /[sw]/.test(side) ? -size : size };
}

function readAngles(text) {
  const after = SIDE_AFTER.exec(text);
  if (after) return [angleOf(after[5], after.slice(1, 5)), angleOf(after[10], after.slice(6, 10))];
  const before = SIDE_BEFORE.exec(text);
  return before ? [angleOf(before[1], before.slice(2, 6)), angleOf(before[6], before.slice(7, 11))] : [];
}

// What the text may mean, the likelier first. Bare numbers may be in either order.
function readCoordinate(text) {
  const [first, second] = readAngles(tidied(text));
  if (!first) return [];
  return [[first, second], [second, first]]
    .filter(([lon, lat]) => !/[ns]/.test(lon.side) && !/[ew]/.test(lat.side))
    .map(([lon, lat]) => ({ lon: lon.value, lat: lat.value }))
    .filter(({ lon, lat }) => Math.abs(lat) <= 90 && Math.abs(lon) <= 360);
}

function found(study, { name, cell, lon, lat }, among = "") {
  if (lon === undefined) return { cell, message: `Found ${name}${among}.` };
  const distance = kilometres(lon, lat, study.lon[cell], study.lat[cell]);
  const source = `The figures here are those of ${cellName(study, cell)}, ${kilometresText(distance)} away`;
  return { cell, spot: { lon, lat }, message: `Found ${name}${among}. ${source}.` };
}

function findPlace(study, { lon, lat }) {
  // A site on the border of two cells keeps the one that the study gave it.
  const site = study.sites.find((one) => kilometres(lon, lat, one.lon, one.lat) < SAME_PLACE_KM);
  if (site) return found(study, site);

  const distanceTo = (cell) => kilometres(lon, lat, study.lon[cell], study.lat[cell]);
  const cell = nearestCell(study, distanceTo);
  const cellDiagonal = kilometres(lon, lat, lon + study.size[0], lat + study.size[1]);
  const reach = study.stations.length ? STATION_REACH_KM : cellDiagonal;
  const distance = distanceTo(cell);
  const away = kilometresText(distance);
  if (distance > reach) return { message: `${placeText(lon, lat)} is outside the study: the nearest wind is ${away} away.` };
  const next = nearestCell(study, (other) => (other === cell ? Infinity : distanceTo(other)));
  const isTied = next !== null && distanceTo(next) - distance < SAME_PLACE_KM;
  const tie = isTied ? `, and as near to ${cellName(study, next)}` : "";
  return { cell, message: `${placeText(lon, lat)} is ${away} from ${cellName(study, cell)}${tie}.` };
}

const namedPlaces = (study) => [...study.sites, ...study.stations.map((name, cell) => ({ name: String(name), cell }))];

// Names that start with the text, then those with a word that does, then any that hold it.
function partMatches(places, text) {
  const rank = ({ name }) => ` ${name.toLowerCase()}`.indexOf(` ${text}`);
  const order = (place) => (rank(place) < 0 ? 2 : Math.sign(rank(place)));
  return places.filter(({ name }) => name.toLowerCase().includes(text)).sort((a, b) => order(a) - order(b));
}

function search(study, query) {
  const text = query.trim().toLowerCase();
  if (!text) return { message: SEARCH_HELP };
  const places = namedPlaces(study);
  const exact = places.find(({ name }) => name.toLowerCase() === text);
  if (exact) return found(study, exact);

  const byCoordinate = readCoordinate(text).map((place) => findPlace(study, place));
  if (byCoordinate.length) return byCoordinate.find((result) => "cell" in result) ?? byCoordinate[0];

  const partial = partMatches(places, text);
  if (!partial.length) return { message: `Nothing on the map is called “${query.trim()}”. ${SEARCH_HELP}` };
  return found(study, partial[0], partial.length > 1 ? `, the first of ${partial.length} that match` : "");
}
