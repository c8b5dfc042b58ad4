// The part of the region that the map shows. Points on the map are in CSS pixels from its top left.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const FEWEST_CELLS_ACROSS = 4;
const LEAST_TOP_ZOOM = 8;
const TOP_ZOOM_FOR_STATIONS = 1000; // two of them may stand very close

class View {
  constructor(study, onChange) {
    [this.west, this.east, this.south, this.north] = study.extent;
    this.cellsAcross = (this.east - this.west) / study.size[0];
    const topZoomForGrid = Math.max(this.cellsAcross / FEWEST_CELLS_ACROSS, LEAST_TOP_ZOOM);
    this.topZoom = study.stations.length ? TOP_ZOOM_FOR_STATIONS : topZoomForGrid;
    this.onChange = onChange;
    this.width = 1;
    this.height = 1;
    this.zoom = 1;
    this.left = this.west;
    this.top = this.north;
  }

  get pixelsPerLon() { return this.zoom * this.width / (this.east - this.west); }
  get pixelsPerLat() { return this.zoom * this.height / (this.north - this.south); }
  x(lon) { return (lon - this.left) * this.pixelsPerLon; }
  y(lat) { return (this.top - lat) * this.pixelsPerLat; }
  shows(x, y, margin = 0) { return x > -margin && x < this.width + margin && y > -margin && y < this.height + margin; }

  resize(width, height) {
    this.width = width;
    this.height = height;
    this.onChange();
  }

  // Bring a place to a point, as far as the region's edges allow.
  put(lon, lat, x, y, zoom) {
    this.zoom = clamp(zoom, 1, this.topZoom);
    this.left = clamp(lon - x / this.pixelsPerLon, this.west, this.east - this.width / this.pixelsPerLon);
    this.top = clamp(lat + y / this.pixelsPerLat, this.south + this.height / this.pixelsPerLat, this.north);
    this.onChange();
  }

  centre(lon, lat, zoom = this.zoom) { this.put(lon, lat, this.width / 2, this.height / 2, zoom); }
  drag(dx, dy) { this.put(this.left, this.top, dx, dy, this.zoom); }
  reset() { this.put(this.west, this.north, 0, 0, 1); }

  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    this.put(this.left + x / this.pixelsPerLon, this.top - y / this.pixelsPerLat, x, y, this.zoom * factor);
  }
}
