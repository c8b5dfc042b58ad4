// Finds a site, a station or a coordinate. A result is { cell, message }, with no cell if none fits.

const EARTH_RADIUS_KM = 6371;
const STATION_REACH_KM = 50;
const COORDINATE = /^([-+]?\d+(?:\.\d+)?)\s*°?\s*([nsew]?)(?:[\s,;]+|(?<=[nsew]))([-+]?\d+(?:\.\d+)?)\s*°?\s*([nsew]?)$/;
const SEARCH_HELP = "Give a name, or a longitude and latitude such as 7.75, 55.5 or 55.5N 7.75E.";

function kilometres(lon, lat, otherLon, otherLat) {
  const radians = (degrees) => degrees * Math.PI / 180;
  const haversine = (degrees) => Math.sin(radians(degrees) / 2) ** 2;
  const narrowing = Math.cos(radians(lat)) * Math.cos(radians(otherLat));
  const sum = haversine(lat - otherLat) + narrowing * haversine(lon - otherLon);
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(Math.min(sum, 1)));
}

// What the text may mean, the likelier first. Bare numbers may be in either order.
function readCoordinate(text) {
  const match = COORDINATE.exec(text.replaceAll("−", "-"));
  if (!match) return [];
  const [, firstNumber, firstSide, secondNumber, secondSide] = match;
  const signed = (number, side) => (/[sw]/.test(side) ? -Math.abs(number) : Number(number));
  const first = signed(firstNumber, firstSide);
  const second = signed(secondNumber, secondSide);
  const readings = [];
  if (!/[ns]/.test(firstSide) && !/[ew]/.test(secondSide)) readings.push({ lon: first, lat: second });
  if (!/[ew]/.test(firstSide) && !/[ns]/.test(secondSide)) readings.push({ lon: second, lat: first });
  return readings.filter(({ lon, lat }) => Math.abs(lat) <= 90 && Math.abs(lon) <= 360);
}

function findPlace(study, { lon, lat }) {
  const distanceTo = (cell) => kilometres(lon, lat, study.lon[cell], study.lat[cell]);
  const cell = nearestCell(study, distanceTo);
  const cellDiagonal = kilometres(lon, lat, lon + study.size[0], lat + study.size[1]);
  const reach = study.stations.length ? STATION_REACH_KM : cellDiagonal;
  const distance = distanceTo(cell);
  const away = `${distance.toFixed(distance < 10 ? 1 : 0)} km`;
  if (distance > reach) return { message: `${placeText(lon, lat)} is outside the study: the nearest wind is ${away} away.` };
  return { cell, message: `${placeText(lon, lat)} is ${away} from ${cellName(study, cell)}.` };
}

const namedPlaces = (study) => [...study.sites, ...study.stations.map((name, cell) => ({ name: String(name), cell }))];

function search(study, query) {
  const text = query.trim().toLowerCase();
  if (!text) return { message: SEARCH_HELP };
  const places = namedPlaces(study);
  const exact = places.find(({ name }) => name.toLowerCase() === text);
  if (exact) return { cell: exact.cell, message: `Found ${exact.name}.` };

  const byCoordinate = readCoordinate(text).map((place) => findPlace(study, place));
  if (byCoordinate.length) return byCoordinate.find((result) => "cell" in result) ?? byCoordinate[0];

  const partial = places.filter(({ name }) => name.toLowerCase().includes(text));
  if (!partial.length) return { message: `Nothing on the map is called “${query.trim()}”. ${SEARCH_HELP}` };
  const among = partial.length > 1 ? `, the first of ${partial.length} that match` : "";
  return { cell: partial[0].cell, message: `Found ${partial[0].name}${among}.` };
}
