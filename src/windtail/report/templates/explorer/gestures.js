// The mouse, fingers and keys on the map.

const ZOOM_STEP = 2;
const LONGEST_TAP = 6; // pixels; a pointer that moves further drags
const WHEEL_PIXELS_PER_DOUBLING = 250;
const PIXELS_PER_WHEEL_LINE = 33;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function pointOf(event, canvas) {
  const box = canvas.getBoundingClientRect();
  return { x: event.clientX - box.left, y: event.clientY - box.top };
}

// The middle of one or two pointers, and the distance between them.
function grip(pointers) {
  const [first, second = first] = pointers.values();
  const spread = Math.hypot(first.x - second.x, first.y - second.y);
  return { x: (first.x + second.x) / 2, y: (first.y + second.y) / 2, spread };
}

function followPointers(canvas, view, { onHover, onTap }) {
  const pointers = new Map();
  let travelled = 0;
  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, pointOf(event, canvas));
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!pointers.has(event.pointerId)) {
      onHover(pointOf(event, canvas));
      return;
    }
    const before = grip(pointers);
    pointers.set(event.pointerId, pointOf(event, canvas));
    const after = grip(pointers);
    travelled += Math.hypot(after.x - before.x, after.y - before.y);
    view.drag(after.x - before.x, after.y - before.y);
    if (before.spread && after.spread) view.zoomBy(after.spread / before.spread, after.x, after.y);
  };
  canvas.onpointerup = (event) => {
    const wasDown = pointers.delete(event.pointerId);
    if (wasDown && travelled < LONGEST_TAP) onTap(pointOf(event, canvas));
  };
  canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
}

function followWheel(canvas, view) {
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // the page scrolls; a trackpad's pinch counts as Ctrl
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? PIXELS_PER_WHEEL_LINE : 1);
    const { x, y } = pointOf(event, canvas);
    view.zoomBy(2 ** (-pixels / WHEEL_PIXELS_PER_DOUBLING), x, y);
  }, { passive: false });
}

function followKeysAndButtons(canvas, view, onStep) {
  const zoomIn = () => view.zoomBy(ZOOM_STEP);
  const zoomOut = () => view.zoomBy(1 / ZOOM_STEP);
  const reset = () => view.reset();
  element("zoom-in").onclick = zoomIn;
  element("zoom-out").onclick = zoomOut;
  element("zoom-reset").onclick = reset;
  const zooms = { "+": zoomIn, "=": zoomIn, "-": zoomOut, "0": reset };
  canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return; // the browser's own
    const arrow = ARROWS[event.key];
    if (arrow && event.shiftKey) view.drag(-arrow[0] * view.width / 4, -arrow[1] * view.height / 4);
    else if (arrow) onStep(...arrow);
    else if (event.key in zooms) zooms[event.key]();
    else return;
    event.preventDefault();
  };
}
