// Frames the surface, and lets the viewer turn it.
import {find} from './elements.js';
import {agarCode, centresOf, valueAt} from './grids.js';
import {rangeOf, roundDown} from './numbers.js';

// The factor on heights at which the report opens: at least 1, unless that would make the colony a spike.
export function naturalStretch(rise, width, gain) {
  if (!(rise > 0)) return 1;
  const tallest = width / rise;
  return tallest < 1.5 ? roundDown(tallest / 2) : Math.max(1, roundDown(Math.min(tallest / 6, 1.3 * gain)));
}

// The lowest and highest point of the whole run in each of some rings around the centre. Bare agar is left out, unless
// there is nothing else. Each of `surfaces` is a grid of heights and, optionally, one of what lies on top.
export function outlineOf(surfaces, centre, radius) {
  const count = 64;
  const rings = Array.from({length: count}, (_, index) => ({radius: radius * (index + 1) / count, low: 0, high: null}));
  for (const {grid, top} of surfaces) {
    const xs = centresOf(grid.across), ys = centresOf(grid.up), agar = agarCode(top);
    for (let at = 0; at < grid.codes.length; ++at) {
      if (top && valueAt(top, at) === agar) continue;
      const x = xs[at % xs.length] - centre[0], y = ys[Math.floor(at / xs.length)] - centre[1];
      const ring = rings[Math.floor(Math.sqrt(x * x + y * y) / radius * count)], z = valueAt(grid, at) - centre[2] || 0;
      ring.low = ring.high === null ? z : Math.min(ring.low, z);
      ring.high = Math.max(ring.high ?? z, z);
    }
  }
  const outline = rings.filter(ring => ring.high !== null);
  return outline.length > 0 ? outline : outlineOf(surfaces.map(({grid}) => ({grid})), centre, radius);
}

// Fits the outline to the canvas, so that neither turning nor time changes the scale.
export function frameView(camera, outline, canvas, zoom) {
  const sine = Math.sin(camera.tilt), rise = camera.stretch * Math.cos(camera.tilt);
  const [bottom, top] = rangeOf(outline.flatMap(
      ring => [ring.low * rise - ring.radius * sine, ring.high * rise + ring.radius * sine]));
  camera.middle = (bottom + top) / 2;
  camera.scale = zoom * 0.92 * Math.min(canvas.width / (2 * outline.at(-1).radius), canvas.height / (top - bottom));
}

export function letTurn(canvas, camera, redraw) {
  const turnBy = (right, down) => {
    camera.turn += right;
    camera.tilt = Math.max(0.05, Math.min(Math.PI / 2, camera.tilt + down));
    redraw();
  };
  let last = null;
  canvas.onpointerdown = event => {
    canvas.setPointerCapture(event.pointerId);
    last = event;
  };
  canvas.onpointerup = canvas.onpointercancel = () => last = null;
  canvas.onpointermove = event => {
    if (last === null) return;
    turnBy((event.clientX - last.clientX) / 150, (event.clientY - last.clientY) / 150);
    last = event;
  };
  canvas.onkeydown = event => {
    const step = {ArrowLeft: [-0.1, 0], ArrowRight: [0.1, 0], ArrowUp: [0, -0.1], ArrowDown: [0, 0.1]}[event.key];
    if (step === undefined) return;
    event.preventDefault();
    turnBy(...step);
  };
  find('#above').onclick = () => turnBy(-camera.turn, Math.PI);
}
