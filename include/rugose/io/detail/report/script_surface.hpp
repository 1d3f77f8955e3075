// The report's script, part 3: the shaded surface. It is drawn without WebGL, which remote desktops
// and headless browsers often lack. The projection is parallel, so one scale bar holds everywhere.
#pragma once

#include <string_view>

namespace rugose::detail::page {

inline constexpr std::string_view script_surface = R"js(
// The place on the screen, the depth and the brightness of each point. The lamp moves with the viewer.
function projectSurface(grid, camera, {width, height}) {
  const {across, up} = grid, {turn, tilt, stretch, centre, scale, middle} = camera;
  const z = Float32Array.from(grid.codes, (_, index) => (valueAt(grid, index) - centre[2]) * stretch);
  const [screenX, screenY, depth, light] = Array.from({length: 4}, () => new Float32Array(z.length));
  const cosTurn = Math.cos(turn), sinTurn = Math.sin(turn), cosTilt = Math.cos(tilt), sinTilt = Math.sin(tilt);
  for (let row = 0, at = 0; row < up.count; ++row) {
    const south = row > 0 ? 1 : 0, north = row < up.count - 1 ? 1 : 0;
    for (let column = 0; column < across.count; ++column, ++at) {
      const x = across.first + column * across.step - centre[0], y = up.first + row * up.step - centre[1];
      const away = x * sinTurn + y * cosTurn;
      screenX[at] = width / 2 + scale * (x * cosTurn - y * sinTurn);
      screenY[at] = height / 2 - scale * (away * sinTilt + z[at] * cosTilt - middle);
      depth[at] = away * cosTilt - z[at] * sinTilt;
      const west = column > 0 ? 1 : 0, east = column < across.count - 1 ? 1 : 0;
      const slopeX = (z[at + east] - z[at - west]) / ((east + west) * across.step) || 0;
      const slopeY = (z[at + north * across.count] - z[at - south * across.count]) / ((north + south) * up.step) || 0;
      const rightwards = slopeX * cosTurn - slopeY * sinTurn, awaywards = slopeX * sinTurn + slopeY * cosTurn;
      const lit = (1 + 0.8 * rightwards + (0.5 * cosTilt - 0.5 * sinTilt ** 4) * awaywards) /
                  Math.sqrt(1 + slopeX * slopeX + slopeY * slopeY);
      light[at] = 0.45 + 0.52 * Math.max(lit, 0);
    }
  }
  return {screenX, screenY, depth, light};
}

// Two triangles a tile, with a depth buffer. A pixel takes the colour of the nearest corner, so that
// categories never blend into colours that the legend lacks.
function renderSurface(canvas, grid, colours, camera) {
  const {width, height} = canvas, {screenX, screenY, depth, light} = projectSurface(grid, camera, canvas);
  const image = new ImageData(width, height), pixels = image.data;
  const nearest = new Float32Array(width * height).fill(Infinity);
  const triangle = (a, b, c) => {
    const ax = screenX[a], ay = screenY[a];
    const bx = screenX[b] - ax, by = screenY[b] - ay, cx = screenX[c] - ax, cy = screenY[c] - ay;
    const inverse = 1 / (bx * cy - by * cx);
    if (!Number.isFinite(inverse)) return;
    const left = Math.max(0, Math.ceil(ax + Math.min(0, bx, cx))), right = Math.min(width - 1, ax + Math.max(0, bx, cx));
    const top = Math.max(0, Math.ceil(ay + Math.min(0, by, cy))), bottom = Math.min(height - 1, ay + Math.max(0, by, cy));
    for (let y = top; y <= bottom; ++y) {
      for (let x = left; x <= right; ++x) {
        const toB = ((x - ax) * cy - (y - ay) * cx) * inverse, toC = ((y - ay) * bx - (x - ax) * by) * inverse;
        const toA = 1 - toB - toC, pixel = y * width + x;
        if (toA < -1e-4 || toB < -1e-4 || toC < -1e-4) continue;
        const distance = toA * depth[a] + toB * depth[b] + toC * depth[c];
        if (distance >= nearest[pixel]) continue;
        nearest[pixel] = distance;
        const colour = colours[toB > 0.5 ? b : toC > 0.5 ? c : a];
        const shade = toA * light[a] + toB * light[b] + toC * light[c];
        for (let channel = 0; channel < 3; ++channel) pixels[4 * pixel + channel] = colour[channel] * shade;
        pixels[4 * pixel + 3] = 255;
      }
    }
  };
  const columns = grid.across.count;
  for (let at = 0; at < depth.length - columns; ++at) {
    if (at % columns === columns - 1) continue;
    triangle(at, at + 1, at + columns);
    triangle(at + columns + 1, at + columns, at + 1);
  }
  canvas.getContext('2d').putImageData(image, 0, 0);
}

// True to scale if that shows the relief; else a round factor that makes it neither flat nor a spike.
function naturalStretch(grids, width) {
  const [low, high] = valueRange(grids), last = grids.at(-1);
  if (!(high > low)) return 1;
  let steepest = 0;
  for (let at = 1; at < last.codes.length; ++at) {
    const rise = at % last.across.count === 0 ? 0 : Math.abs(valueAt(last, at) - valueAt(last, at - 1));
    if (rise > steepest) steepest = rise;
  }
  const tallest = width / (high - low);
  if (tallest < 1.5) return roundDown(tallest / 2);
  return Math.max(1, roundDown(Math.min(tallest / 4, 1.5 * last.across.step / steepest)));
}

// The lowest and highest point of the whole run in each of some rings around the centre.
function outlineOf(grids, centre, radius) {
  const count = 32;
  const rings = Array.from({length: count}, (_, index) => ({radius: radius * (index + 1) / count, low: 0, high: null}));
  for (const grid of grids) {
    const xs = centresOf(grid.across), ys = centresOf(grid.up);
    for (let at = 0; at < grid.codes.length; at += 7) {
      const x = xs[at % xs.length] - centre[0], y = ys[Math.floor(at / xs.length)] - centre[1];
      const ring = rings[Math.floor(Math.sqrt(x * x + y * y) / radius * count)], z = valueAt(grid, at) - centre[2] || 0;
      ring.low = ring.high === null ? z : Math.min(ring.low, z);
      ring.high = Math.max(ring.high ?? z, z);
    }
  }
  return rings.filter(ring => ring.high !== null);
}

// Fits the outline to the canvas, so that neither turning nor time changes the scale. From above,
// the corners may be cut off.
function frameView(camera, outline, canvas, zoom) {
  const sine = Math.sin(camera.tilt), depth = sine * (1 - 0.27 * sine ** 2), rise = camera.stretch * Math.cos(camera.tilt);
  const [bottom, top] = rangeOf(outline.flatMap(
      ring => [ring.low * rise - ring.radius * depth, ring.high * rise + ring.radius * depth]));
  camera.middle = (bottom + top) / 2;
  camera.scale = zoom * 0.88 * Math.min(canvas.width / (2 * outline.at(-1).radius), canvas.height / (top - bottom));
}

function letTurn(canvas, camera, redraw) {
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

// Returns the function that shows a frame's surface.
function setUpSurface(frames) {
  const gridOf = (frame, role) => frame.grids.find(grid => grid.role === role);
  const heights = frames.map(frame => gridOf(frame, 'height')).filter(Boolean);
  if (heights.length === 0) return () => {};
  const section = find('#surface'), canvas = find('canvas', section), paint = find('#paint');
  const extents = [extentOf(heights, 'across'), extentOf(heights, 'up'), valueRange(heights)];
  const [width, length] = extents.map(([low, high]) => high - low);
  const natural = naturalStretch(heights, Math.max(width, length));
  const camera = {turn: 0.45, tilt: 0.7, centre: extents.map(([low, high]) => (low + high) / 2)};
  const outline = outlineOf(heights, camera.centre, Math.hypot(width, length) / 2);
  if (frames.some(frame => gridOf(frame, 'top'))) paint.append(new Option('what lies on top', 'top'));
  paint.append(new Option('height', 'height'));
  section.hidden = false;

  let frame = null, waiting = false;
  const draw = () => {
    waiting = false;
    const grid = gridOf(frame, 'height'), top = gridOf(frame, 'top'), legend = find('.legend', section);
    if (grid === undefined) return canvas.getContext('2d').clearRect(0, 0, canvas.width, canvas.height);
    camera.stretch = roundDown(1.3 * natural * 10 ** (find('#stretch').value / 3));
    frameView(camera, outline, canvas, 2 ** find('#zoom').value);
    let colours;
    if (top && paint.value === 'top') {
      colours = valuesOf(top).map(categoryColours(top.categories)).map(colour => colour ?? agarColour);
      showCategories(legend, top.categories);
    } else {
      const bare = top?.categories.findIndex(({name}) => name === 'agar'), dark = channels(0x5c554c);
      const colourOf = rampColours(run.relief, extents[2]);
      colours = valuesOf(grid).map((value, at) => top && valueAt(top, at) === bare ? dark : colourOf(value));
      showRamp(legend, run.relief, extents[2], grid.unit);
    }
    renderSurface(canvas, grid, colours, camera);
    const factor = find('#stretched').value = `×${numberText(camera.stretch)}`;
    showScale(find('.scale', section), canvas.width / camera.scale, frame.unit, factor === '×1' ? '' : `height ${factor}`);
  };
  // Pointers report faster than a large surface is drawn.
  const redraw = () => {
    if (!waiting) requestAnimationFrame(draw);
    waiting = true;
  };
  letTurn(canvas, camera, redraw);
  paint.onchange = find('#stretch').oninput = find('#zoom').oninput = redraw;
  return shown => {
    frame = shown;
    draw();
  };
}
)js";

}  // namespace rugose::detail::page
