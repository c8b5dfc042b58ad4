// One cell's return-level curve.

const PLOT = { left: 42, right: 412, top: 10, bottom: 232 };
const V50_YEARS = 50;

function drawAxes(svg, x, y, least, most) {
  const step = [1, 2, 5, 10, 20, 50].find((size) => (most - least) / size < 8) ?? 200;
  for (let speed = Math.ceil(least / step) * step; speed < most; speed += step) {
    add(svg, "line", { class: "grid", x1: PLOT.left, x2: PLOT.right, y1: y(speed), y2: y(speed) });
    add(svg, "text", { x: PLOT.left - 5, y: y(speed) + 4, "text-anchor": "end" }, speed);
  }
  for (const interval of [0.5, 1, 2, 5, 10, 20, 50, 100]) {
    add(svg, "text", { x: x(interval), y: PLOT.bottom + 15, "text-anchor": "middle" }, interval);
  }
  const middle = (PLOT.left + PLOT.right) / 2;
  add(svg, "text", { x: middle, y: PLOT.bottom + 33, "text-anchor": "middle" }, "Years between such storms");
  add(svg, "text", { transform: "translate(11 120) rotate(-90)", "text-anchor": "middle" }, "Wind speed (m/s)");
}

// The lower end, the median and the upper end; none if the study has no ten-minute wind.
function v50At(study, cell) {
  const valueOf = (field) => study.figures.find((figure) => figure.field === field)?.values[cell];
  return ["v50_q05", "v50", "v50_q95"].map(valueOf).filter(Number.isFinite);
}

function drawV50(svg, x, [low, median, high]) {
  add(svg, "line", { class: "v50", x1: x, x2: x, y1: low, y2: high });
  add(svg, "rect", { class: "v50", x: x - 3, y: median - 3, width: 6, height: 6 });
  add(svg, "text", { x: x - 7, y: high + 9, "text-anchor": "end" }, "ten-minute V50");
}

function drawCurve(study, cell) {
  const svg = element("curve");
  const atCell = (rows) => rows.map((row) => row[cell]);
  const [low, median, high] = study.curves.map(atCell);
  svg.replaceChildren();
  if (Number.isNaN(median[0])) {
    add(svg, "text", { x: PLOT.left, y: 40 }, "There is no estimate here.");
    return;
  }
  const { intervals, cutOut } = study;
  const threshold = study.threshold[cell];
  const shortest = intervals[0];
  const longest = intervals.at(-1);
  const peaks = atCell(study.peaks)
    .map((speed, rank) => ({ speed, interval: study.years[cell] / (rank + 1) }))
    .filter(({ speed, interval }) => interval >= shortest && !Number.isNaN(speed));
  const v50 = v50At(study, cell);

  const speeds = [...low, ...high, ...peaks.map((peak) => peak.speed), cutOut, ...v50];
  const least = Math.max(Math.min(...speeds), Math.min(threshold, cutOut, ...v50)) - 1;
  const most = Math.max(...speeds) + 1;
  const across = (interval) => Math.log(Math.min(interval, longest) / shortest) / Math.log(longest / shortest);
  const x = (interval) => PLOT.left + (PLOT.right - PLOT.left) * across(interval);
  const y = (speed) => PLOT.bottom - (PLOT.bottom - PLOT.top) * (Math.max(speed, least) - least) / (most - least);
  const points = (levels) => levels.map((speed, i) => `${x(intervals[i])},${y(Math.max(speed, threshold))}`);

  drawAxes(svg, x, y, least, most);
  add(svg, "polygon", { class: "band", points: [...points(low), ...points(high).reverse()].join(" ") });
  add(svg, "polyline", { class: "median", points: points(median).join(" ") });
  add(svg, "line", { class: "cut-out", x1: PLOT.left, x2: PLOT.right, y1: y(cutOut), y2: y(cutOut) });
  add(svg, "text", { x: PLOT.left + 4, y: y(cutOut) - 4 }, "cut-out");
  for (const { speed, interval } of peaks) {
    const dot = add(svg, "circle", { cx: x(interval), cy: y(speed), r: 2.6 });
    add(dot, "title", {}, `${speed.toFixed(1)} m/s`);
  }
  if (v50.length) drawV50(svg, x(V50_YEARS), v50.map(y));
}
