// Written by cmake/embed_report.py from the files in page/. Edit those.
#pragma once

#include <string_view>

namespace rugose::detail::page {

inline constexpr std::string_view head = R"page(
<meta charset=utf-8>
<meta name=viewport content="width=device-width, initial-scale=1">
<meta http-equiv=Content-Security-Policy
      content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
)page";

inline constexpr std::string_view body = R"page(
<p id=status>The pictures need JavaScript, in a browser from 2023 or later.</p>
<nav id=clock hidden>
  <button id=play>Play</button>
  <input id=time type=range min=0 value=0 aria-label=Time>
  <output id=now></output>
</nav>
<section id=surface hidden>
  <h2>Surface</h2>
  <div class=controls>
    <span id=paint role=radiogroup aria-label=Colour>
      <label><input id=paint-natural name=paint type=radio checked> Natural</label>
      <label><input id=paint-top name=paint type=radio> What lies on top</label>
      <label hidden><input id=paint-second name=paint type=radio> <span></span></label>
      <label><input id=paint-height name=paint type=radio> Height</label>
    </span>
    <label>Stretch <input id=stretch type=range min=-6 max=6 value=0> <output id=stretched></output></label>
    <label>Zoom <input id=zoom type=range min=-1 max=3 step=0.1 value=0></label>
    <button id=above>From above</button>
    <span class=hint>Drag or use the arrow keys to turn it.</span>
  </div>
  <figure>
    <canvas width=1280 height=800 tabindex=0 role=img aria-label="The shaded surface"></canvas>
    <div class=scale></div>
    <div class=legend></div>
  </figure>
</section>
<section id=fields hidden>
  <h2>Fields</h2>
  <div class=controls>
    <label>Slice <select id=plane></select></label>
    <label><input id=rescale type=checkbox> Fit the ranges to each time</label>
    <span class=hint></span>
  </div>
  <div class=cards></div>
</section>
<section id=series hidden>
  <h2>Series</h2>
  <div class=controls><span class=hint></span></div>
  <div class=cards></div>
</section>
)page";

inline constexpr std::string_view style = R"page(
/* The style of every report. */
:root { --ink: #222; --faint: #666; --rule: #ddd; --accent: #0072b2; --mark: #d55e00; }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { max-width: 76rem; margin: 0 auto; padding: 0 1rem 3rem; background: #f7f7f5; color: var(--ink);
       font: 15px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums; }
h1 { margin: 1.2rem 0 0; font-size: 1.8rem; overflow-wrap: anywhere; }
h2 { margin: 1.6rem 0 .4rem; font-size: 1.2rem; }
header p, .hint, .comment { margin: 0; color: var(--faint); }
button, select { padding: .2rem .7rem; font: inherit; }
input { accent-color: var(--accent); vertical-align: middle; }
#notes { margin: .6rem 0; padding: 0; list-style: none; }
#notes li { margin: .3rem 0; padding: .4rem .7rem; border-left: 4px solid var(--mark); background: #fff; }

#clock { position: sticky; top: 0; z-index: 1; display: flex; gap: 1rem; align-items: center; padding: .6rem 0;
         border-bottom: 1px solid var(--rule); background: inherit; }
#play { width: 5rem; }
#time { flex: 1; min-width: 0; }
#now { min-width: 7rem; font-weight: 600; text-align: right; }
#stretched { display: inline-block; min-width: 3.5rem; }

.controls { display: flex; flex-wrap: wrap; gap: .4rem 1.4rem; align-items: center; margin-bottom: .6rem; }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(17rem, 100%), 1fr)); gap: .8rem; }
#fields .cards { grid-template-columns: repeat(auto-fit, minmax(min(22rem, 100%), 1fr)); }
#fields figure { max-width: 37rem; }
figure, pre { margin: 0; padding: .7rem; border: 1px solid var(--rule); border-radius: 6px; background: #fff; }
pre { overflow-x: auto; font-size: 13px; }
figcaption { display: flex; gap: 1rem; justify-content: space-between; margin-bottom: .3rem; font-weight: 600; }
figcaption output { color: var(--faint); font-weight: 400; white-space: nowrap; }
canvas, svg { display: block; width: 100%; }
#surface figure > * { max-width: min(100%, 120vh); margin-inline: auto; }
#paint { display: flex; flex-wrap: wrap; gap: .8rem; }
#surface canvas { cursor: grab; touch-action: none; }
#fields canvas { outline: 1px solid var(--rule); }

.scale { display: flex; gap: .5rem; align-items: center; margin: .3rem 0; font-size: 13px; white-space: nowrap; }
.scale i { flex: none; height: 4px; background: var(--ink); }
.legend { display: flex; flex-wrap: wrap; gap: .1rem .8rem; align-items: center; font-size: 13px; }
.legend i { display: inline-block; width: .9rem; height: .9rem; margin-right: .3rem; outline: 1px solid #0003;
            vertical-align: -2px; }
.legend i.ramp { flex: 1; max-width: 20rem; margin: 0; }

svg text { fill: var(--faint); font-size: 13px; }
svg .grid { stroke: #e8e8e8; }
svg .curve, svg .other { fill: none; stroke: var(--accent); stroke-width: 2; stroke-linejoin: round;
                         stroke-linecap: round; }
svg .other { stroke: #bbb; stroke-width: 1; }
svg .mark { fill: var(--mark); }
)page";

inline constexpr std::string_view study_style = R"page(
/* What the reports of fits and sweeps add to style.css. */
.cards { grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr)); }
.table { overflow-x: auto; }
table { border-collapse: collapse; }
th, td { padding: .15rem 1.4rem .15rem 0; text-align: left; }
th { border-bottom: 1px solid var(--rule); }
)page";

inline constexpr std::string_view script = R"page(
// The page's data, and helpers that make its elements.

const find = (selector, within = document) => within.querySelector(selector);
const run = JSON.parse(find('#run').textContent);

function make(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function makeSvg(tag, attributes, ...children) {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function makeCard(title, ...contents) {
  return make('figure', {}, make('figcaption', {}, make('span', {}, title), make('output')), ...contents);
}
// Numbers and units as they are written, and their ranges.

function numberText(value, digits = 4) {
  if (!Number.isFinite(value)) return '–';
  const size = Math.abs(value), rounded = Number(value.toPrecision(digits));
  const plain = size === 0 || (size >= 1e-3 && size < 1e6);
  return (plain ? String(rounded) : rounded.toExponential().replace('e+', 'e')).replaceAll('-', '−');
}

const unitText = unit => unit.replace(/\bum\b/g, 'µm').replace(/\^2\b/g, '²').replace(/\^3\b/g, '³')
                             .replaceAll('*', '·');
const labelText = (name, unit) => unit ? `${name} (${unitText(unit)})` : name;
const quantityText = (value, unit, digits) => `${numberText(value, digits)} ${unitText(unit)}`.trim();

// The largest of 1, 2 or 5 times a power of ten that is at most `size`.
function roundDown(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * ([5, 2].find(lead => lead * power <= size) ?? 1);
}

// [least, greatest] of the finite values.
function rangeOf(values) {
  let low = Infinity, high = -Infinity;
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return low <= high ? [low, high] : [0, 0];
}
// Unpacks and reads the frames that frame.hpp describes.

async function unpackFrame([frame, packed]) {
  const letters = atob(packed), deflated = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; ++at) deflated[at] = letters.charCodeAt(at);
  const stream = new Response(deflated).body.pipeThrough(new DecompressionStream('deflate'));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  let first = 0;
  for (const grid of frame.grids) {
    const count = grid.across.count * grid.up.count;
    grid.codes = new Uint16Array(count);
    for (let at = 0, code = 0; at < count; ++at) {
      const zigzag = bytes[first + at] | bytes[first + count + at] << 8;
      grid.codes[at] = code += zigzag >> 1 ^ -(zigzag & 1);
    }
    first += 2 * count;
  }
  return frame;
}

const valueAt = (grid, index) => grid.codes[index] < 2 ? NaN : grid.low + (grid.codes[index] - 2) * grid.step;
const valuesOf = grid => Array.from(grid.codes, (_, index) => valueAt(grid, index));
const centresOf = axis => Array.from({length: axis.count}, (_, index) => axis.first + index * axis.step);
const edgesOf = axis => [axis.first - axis.step / 2, axis.first + (axis.count - 0.5) * axis.step];
const valueRange = grids => rangeOf(grids.flatMap(grid => [grid.low, grid.high]));
// The grid may grow during a run; pictures keep the frame that holds all of it.
const extentOf = (grids, axis) => rangeOf(grids.flatMap(grid => edgesOf(grid[axis])));
// The value that marks bare agar in a grid of categories, which may be missing.
const agarCode = top => top?.categories.findIndex(({name}) => name === 'agar');
// Line plots, and the cards of the series.

// Round ticks that cover a range, and the map from values to places between `from` and `to`.
function makeAxis([low, high], from, to) {
  const span = Math.max(high - low, 1e-4 * Math.abs(high)) || 2.5, step = roundDown(span / 2.5);
  const first = Math.floor(low / step + 1e-9), steps = Math.max(1, Math.ceil(high / step - 1e-9) - first);
  return {ticks: Array.from({length: steps + 1}, (_, index) => (first + index) * step),
          place: value => from + (value / step - first) / steps * (to - from)};
}

// Empty axes, to which `curve` and `mark` add.
function makePlot(xRange, yRange, xLabel) {
  const left = 66, right = 302, top = 8, bottom = 168;
  const x = makeAxis(xRange, left, right), y = makeAxis(yRange, bottom, top);
  const svg = makeSvg('svg', {viewBox: '0 0 320 204', role: 'img'});
  const write = (words, at, anchor) => makeSvg('text', {x: at[0], y: at[1], 'text-anchor': anchor}, words);
  const add = node => svg.appendChild(node);
  x.ticks.forEach((tick, index) => {
    add(makeSvg('path', {class: 'grid', d: `M${x.place(tick)} ${top}V${bottom}`}));
    if (x.ticks.length < 7 || index % 2 === 0) add(write(numberText(tick, 7), [x.place(tick), bottom + 15], 'middle'));
  });
  for (const tick of y.ticks) {
    add(makeSvg('path', {class: 'grid', d: `M${left} ${y.place(tick)}H${right}`}));
    add(write(numberText(tick, 7), [left - 6, y.place(tick) + 4], 'end'));
  }
  add(write(xLabel, [(left + right) / 2, bottom + 32], 'middle'));
  return {
    svg,
    curve(xs, ys, kind = 'curve') {
      const steps = xs.map((at, index) => {
        if (!Number.isFinite(ys[index])) return '';
        const point = `${x.place(at).toFixed(1)} ${y.place(ys[index]).toFixed(1)}`;
        return Number.isFinite(ys[index - 1]) ? `L${point}` : `M${point}h0`;
      });
      add(makeSvg('path', {class: kind, d: steps.join('')}));
    },
    mark(at, value) {
      find('.mark', svg)?.remove();
      if (Number.isFinite(value)) add(makeSvg('circle', {class: 'mark', r: 4, cx: x.place(at), cy: y.place(value)}));
    },
  };
}

// Plots each column, and returns the function that marks a time on them.
function setUpSeries(rows) {
  const section = find('#series'), times = rows.map(row => row[0]);
  section.hidden = run.columns.length === 0;
  if (rows.length < run.rows.seen) find('.hint', section).textContent = `${rows.length} of ${run.rows.seen} rows.`;
  const markers = run.columns.map(({name, unit}, column) => {
    const values = rows.map(row => row[1][column]);
    const plot = makePlot(rangeOf(times), rangeOf(values), labelText('time', run.timeUnit));
    plot.curve(times, values);
    const card = find('.cards', section).appendChild(makeCard(labelText(name, unit), plot.svg));
    return row => {
      plot.mark(times[row], values[row]);
      find('output', card).value = numberText(values[row], 6);
    };
  });
  return time => {
    const distances = times.map(other => Math.abs(other - time));
    const row = distances.indexOf(rangeOf(distances)[0]);
    for (const mark of markers) mark(row);
  };
}
// Colours, and the legends and scale bars that explain a picture.

const channels = colour => [colour >> 16, colour >> 8 & 255, colour & 255];
const cssColour = colour => `rgb(${channels(colour)})`;
const agarColour = channels(0xe8e0cc);
const divergingRamp = [0x08457e, 0x56b4e9, 0xf2f2f2, 0xe69f00, 0x8c3b00];

// A function from a value to [red, green, blue].
function rampColours(ramp, [low, high]) {
  const table = Array.from({length: 256}, (_, level) => {
    const place = level / 255 * (ramp.length - 1), index = Math.min(Math.floor(place), ramp.length - 2);
    const to = channels(ramp[index + 1]);
    return channels(ramp[index]).map((from, channel) => from + (to[channel] - from) * (place - index));
  });
  const scale = high > low ? 255 / (high - low) : 0;
  return value => table[Math.max(0, Math.min(255, Math.round((value - low) * scale)))];
}

function categoryColours(categories) {
  const table = categories.map(category => channels(category.colour));
  return value => table[value];
}

function showRamp(legend, ramp, [low, high], unit) {
  const bar = make('i', {className: 'ramp', style: `background: linear-gradient(to right, ${ramp.map(cssColour)})`});
  legend.replaceChildren(make('span', {}, numberText(low, 3)), bar, make('span', {}, quantityText(high, unit, 3)));
}

function showCategories(legend, categories) {
  legend.replaceChildren(...categories.filter(({name}) => name !== 'air').map(
      ({name, colour}) => make('span', {}, make('i', {style: `background: ${cssColour(colour)}`}), name)));
}

// A scale bar under a picture that is `width` wide.
function showScale(scale, width, unit, remark = '') {
  const length = roundDown(width / 4);
  scale.replaceChildren(make('i', {style: `width: ${100 * length / width}%`}), quantityText(length, unit),
                        make('span', {className: 'hint'}, remark));
}
// A card for each field, with a slice or a profile.

const isProfile = grid => grid.up.count === 1 && grid.categories.length === 0;
const planeOf = grid => grid.across.name + grid.up.name;

// `history` holds the field at every time. Earlier and later profiles stand behind in grey.
function profileCard(grid, history, range, unit) {
  const xRange = rangeOf(history.flatMap(other => rangeOf(centresOf(other.across))));
  const plot = makePlot(xRange, range, labelText(grid.across.name, unit));
  const every = Math.ceil(history.length / 10);
  for (const other of history.filter((_, index) => index % every === 0)) {
    if (other.low >= range[0] && other.high <= range[1]) plot.curve(centresOf(other.across), valuesOf(other), 'other');
  }
  plot.curve(centresOf(grid.across), valuesOf(grid));
  return makeCard(labelText(grid.name, grid.unit), plot.svg);
}

function paintGrid(grid, colourOf) {
  const columns = grid.across.count, rows = grid.up.count, image = new ImageData(columns, rows);
  grid.codes.forEach((code, index) => {
    if (code === 0) return;
    const colour = code === 1 ? agarColour : colourOf(valueAt(grid, index));
    const pixel = 4 * ((rows - 1 - Math.floor(index / columns)) * columns + index % columns);
    for (let channel = 0; channel < 3; ++channel) image.data[pixel + channel] = colour[channel];
    image.data[pixel + 3] = 255;
  });
  const canvas = make('canvas', {width: columns, height: rows});
  canvas.getContext('2d').putImageData(image, 0, 0);
  return canvas;
}

function sliceCard(grid, history, range, unit) {
  const [left, right] = extentOf(history, 'across'), [bottom, top] = extentOf(history, 'up');
  const aspect = (top - bottom) / (right - left);
  let stretch = 1;
  if (aspect < 0.15) stretch = roundDown(0.4 / aspect);
  if (aspect > 2) stretch = roundDown(1.5 / aspect);
  const canvas = make('canvas', {width: 800, height: Math.round(800 * aspect * stretch), role: 'img'});
  const scale = make('div', {className: 'scale'}), legend = make('div', {className: 'legend'});
  const card = makeCard(labelText(grid.name, grid.unit), canvas, scale, legend);

  let colourOf = categoryColours(grid.categories);
  if (grid.categories.length > 0) {
    showCategories(legend, grid.categories);
  } else {
    const size = Math.max(-range[0], range[1]), signed = Math.min(-range[0], range[1]) > 0.1 * size;
    const [ramp, limits] = signed ? [divergingRamp, [-size, size]] : [run.sequential, range];
    colourOf = rampColours(ramp, limits);
    showRamp(legend, ramp, limits, grid.unit);
  }
  showScale(scale, right - left, unit, stretch === 1 ? '' : `${grid.up.name} ×${numberText(stretch)}`);

  const [west, east] = edgesOf(grid.across), [south, north] = edgesOf(grid.up);
  const across = canvas.width / (right - left), up = canvas.height / (top - bottom);
  const context = canvas.getContext('2d');
  context.imageSmoothingEnabled = false;
  context.drawImage(paintGrid(grid, colourOf), (west - left) * across, (top - north) * up, (east - west) * across,
                    (north - south) * up);

  canvas.onpointerleave = () => find('output', card).value = '';
  canvas.onpointermove = event => {
    const x = left + event.offsetX / canvas.clientWidth * (right - left);
    const y = top - event.offsetY / canvas.clientHeight * (top - bottom);
    const inside = x >= west && x < east && y >= south && y < north;
    const row = Math.floor((y - south) / grid.up.step), column = Math.floor((x - west) / grid.across.step);
    const value = inside ? valueAt(grid, row * grid.across.count + column) : NaN;
    find('output', card).value = Number.isNaN(value) ? '' : grid.categories[value]?.name ?? `≈ ${numberText(value, 3)}`;
  };
  return card;
}

// Returns the function that shows a frame's fields.
function setUpFields(frames, redraw) {
  const section = find('#fields'), choice = find('#plane'), rescale = find('#rescale');
  const fieldsOf = frame => frame.grids.filter(grid => grid.role === 'field');
  const all = frames.flatMap(fieldsOf);
  if (all.length === 0) return () => {};
  const names = {xz: 'vertical, along x', yz: 'vertical, along y', xy: 'horizontal'};
  const planes = new Set(all.filter(grid => grid.level !== null).map(planeOf));
  choice.append(...[...planes].map(plane => new Option(names[plane], plane)));
  choice.parentNode.hidden = planes.size === 0;
  choice.onchange = rescale.onchange = redraw;
  section.hidden = false;

  return frame => {
    const shown = fieldsOf(frame).filter(grid => grid.level === null || planeOf(grid) === choice.value);
    find('.cards', section).replaceChildren(...shown.map(grid => {
      const history = all.filter(other => other.name === grid.name && planeOf(other) === planeOf(grid));
      const range = valueRange(rescale.checked ? [grid] : history);
      return (isProfile(grid) ? profileCard : sliceCard)(grid, history, range, frame.unit);
    }));
    const cut = shown.find(grid => grid.level !== null);
    const stride = Math.max(...shown.flatMap(grid => [grid.across.stride, grid.up.stride]));
    const normal = {xz: 'y', yz: 'x', xy: 'z'}[choice.value];
    find('.controls .hint', section).textContent =
        (cut ? `At ${normal} = ${quantityText(cut.level, frame.unit)}. ` : '') +
        (stride > 1 ? `One value in ${stride} is shown along an axis.` : '');
  };
}
// Frames the surface, and lets the viewer turn it.

// The factor on heights at which the report opens: at least 1, unless that would make the colony a spike.
function naturalStretch(rise, width, gain) {
  if (!(rise > 0)) return 1;
  const tallest = width / rise;
  return tallest < 1.5 ? roundDown(tallest / 2) : Math.max(1, roundDown(Math.min(tallest / 6, 1.3 * gain)));
}

// The lowest and highest point of the whole run in each of some rings around the centre. Bare agar is left out, unless
// there is nothing else. Each of `surfaces` is a grid of heights and, optionally, one of what lies on top.
function outlineOf(surfaces, centre, radius) {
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
function frameView(camera, outline, canvas, zoom) {
  const sine = Math.sin(camera.tilt), rise = camera.stretch * Math.cos(camera.tilt);
  const [bottom, top] = rangeOf(outline.flatMap(
      ring => [ring.low * rise - ring.radius * sine, ring.high * rise + ring.radius * sine]));
  camera.middle = (bottom + top) / 2;
  camera.scale = zoom * 0.92 * Math.min(canvas.width / (2 * outline.at(-1).radius), canvas.height / (top - bottom));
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
// How a surface is lit: a low lamp that casts soft shadows, and a sky of which valleys see less.
// io/detail/lighting.hpp does the same for pictures.

// The tangent of the lamp's elevation.
const lampRise = 0.7;
// The distances at which the horizon is sought, in cells.
const horizonReaches = [1, 2, 4, 8, 16];

// The heights, their slopes towards +x and +y, and where something covers the agar.
function reliefOf(grid, top) {
  const {across, up} = grid, columns = across.count;
  const heights = new Float32Array(grid.codes.length).map((_, at) => valueAt(grid, at));
  const slopesAlong = (axis, pitch) => heights.map((_, at) => {
    const place = Math.floor(at / pitch) % axis.count;
    const back = place > 0 ? 1 : 0, ahead = place < axis.count - 1 ? 1 : 0;
    return (heights[at + ahead * pitch] - heights[at - back * pitch]) / ((back + ahead) * axis.step) || 0;
  });
  const agar = agarCode(top);
  const cover = heights.map((_, at) => top && valueAt(top, at) === agar ? 0 : 1);
  return {across, up, heights, cover, slopesX: slopesAlong(across, 1), slopesY: slopesAlong(up, columns)};
}

// The factor on all slopes at which the colony's own wrinkles show best, whatever their size and unit.
function slopeGain({across, heights, cover, slopesX, slopesY}) {
  const slopes = slopesX.map((slope, at) => Math.hypot(slope, slopesY[at])).filter((_, at) => cover[at] > 0).sort();
  if (slopes.length === 0) return 1;
  const rounding = 1e-4 * Math.max(...rangeOf(heights).map(Math.abs)) / across.step;
  // The rim is steeper than the wrinkles, so it decides only on a colony that is otherwise flat.
  const typical = Math.max(slopes[Math.floor(0.9 * slopes.length)], slopes.at(-1) / 5, rounding);
  return typical > 0 ? Math.max(0.75 / typical, 0.4) : 1;
}

// The tangent of the horizon's elevation, as seen from each point towards `angle`.
function horizonOf({across, up, heights}, angle) {
  const columns = across.count, horizon = new Float32Array(heights.length);
  for (const reach of horizonReaches) {
    const east = Math.round(reach * Math.cos(angle)), north = Math.round(reach * Math.sin(angle));
    const inverse = 1 / Math.hypot(east * across.step, north * up.step), offset = north * columns + east;
    for (let row = Math.max(0, -north); row < up.count - Math.max(0, north); ++row) {
      const end = (row + 1) * columns - Math.max(0, east);
      for (let at = row * columns + Math.max(0, -east); at < end; ++at) {
        const rise = (heights[at + offset] - heights[at]) * inverse;
        if (rise > horizon[at]) horizon[at] = rise;
      }
    }
  }
  return horizon;
}

// The share of the sky that each point sees. It is kept with the relief, since turning does not change it.
function skyOver(relief, gain) {
  if (relief.sky?.gain === gain) return relief.sky.shares;
  const directions = 8, sky = new Float32Array(relief.heights.length);
  for (let direction = 0; direction < directions; ++direction) {
    const horizon = horizonOf(relief, 2 * Math.PI * direction / directions);
    for (let at = 0; at < sky.length; ++at) sky[at] += 1 / (1 + 1.5 * gain * horizon[at]) / directions;
  }
  relief.sky = {gain, shares: sky};
  return sky;
}

// The brightness of each point, 1 on the open flat, under a lamp that stands towards `angle`.
function lightOn(relief, gain, angle) {
  const {slopesX, slopesY} = relief;
  const towardsLamp = horizonOf(relief, angle), cosine = Math.cos(angle), sine = Math.sin(angle);
  return skyOver(relief, gain).map((open, at) => {
    const x = gain * slopesX[at], y = gain * slopesY[at];
    const facing = Math.max(0, 1 - (x * cosine + y * sine) / lampRise) / Math.sqrt(1 + x * x + y * y);
    const unshaded = Math.max(0, Math.min(1, 1.5 - gain * towardsLamp[at] / lampRise));
    return 0.62 * open + 0.38 * facing * unshaded;
  });
}

// Light that has passed through a colony is warm, so shadows keep more of their red than of their blue.
const shadowTint = [0.38, 0.21, 0.06];

// One channel of a colour under a brightness. Above 1 it fades towards white.
const litChannel = (value, channel, light) =>
  light < 1 ? value * (light + (1 - light) * shadowTint[channel]) : value + (255 - value) * 2 * (light - 1);
// Draws a surface without WebGL, which remote desktops and headless browsers often lack.
// The projection is parallel, so one scale bar holds everywhere.

// The place on the screen and the depth of each point.
function projectSurface({across, up, heights}, camera, {width, height}) {
  const {turn, tilt, stretch, centre, scale, middle} = camera;
  const [screenX, screenY, depth] = Array.from({length: 3}, () => new Float32Array(heights.length));
  const cosTurn = Math.cos(turn), sinTurn = Math.sin(turn), cosTilt = Math.cos(tilt), sinTilt = Math.sin(tilt);
  for (let row = 0, at = 0; row < up.count; ++row) {
    for (let column = 0; column < across.count; ++column, ++at) {
      const x = across.first + column * across.step - centre[0], y = up.first + row * up.step - centre[1];
      const z = (heights[at] - centre[2]) * stretch, away = x * sinTurn + y * cosTurn;
      screenX[at] = width / 2 + scale * (x * cosTurn - y * sinTurn);
      screenY[at] = height / 2 - scale * (away * sinTilt + z * cosTilt - middle);
      depth[at] = away * cosTilt - z * sinTilt;
    }
  }
  return {screenX, screenY, depth};
}

// The lamp's light falls off towards the edges of the picture.
function darkenCorners(context) {
  const {width, height} = context.canvas, x = 0.47 * width, y = 0.45 * height;
  const falloff = context.createRadialGradient(x, y, 0.4 * height, x, y, 0.65 * width);
  falloff.addColorStop(0, '#1a0e0000');
  falloff.addColorStop(1, '#1a0e0080');
  context.fillStyle = falloff;
  context.fillRect(0, 0, width, height);
}

// Two triangles a tile, with a depth buffer. `colours` has three channels for each point. Unless they `blend`, a pixel
// takes the colour of the nearest corner, so that categories never mix into colours that the legend lacks.
function renderSurface(canvas, relief, {colours, blend, background}, camera) {
  const {width, height} = canvas, {screenX, screenY, depth} = projectSurface(relief, camera, canvas);
  // The lamp moves with the viewer, and stands at the upper left.
  const light = lightOn(relief, camera.gain, 0.8 * Math.PI - camera.turn);
  const context = canvas.getContext('2d', {willReadFrequently: true});
  context.fillStyle = cssColour(background);
  context.fillRect(0, 0, width, height);
  const image = context.getImageData(0, 0, width, height), pixels = image.data;
  const nearest = new Float32Array(width * height).fill(Infinity);
  const triangle = (a, b, c) => {
    const ax = screenX[a], ay = screenY[a];
    const bx = screenX[b] - ax, by = screenY[b] - ay, cx = screenX[c] - ax, cy = screenY[c] - ay;
    const inverse = 1 / (bx * cy - by * cx);
    if (!Number.isFinite(inverse)) return;
    const left = Math.max(0, Math.ceil(ax + Math.min(0, bx, cx)));
    const right = Math.min(width - 1, ax + Math.max(0, bx, cx));
    const top = Math.max(0, Math.ceil(ay + Math.min(0, by, cy)));
    const bottom = Math.min(height - 1, ay + Math.max(0, by, cy));
    for (let y = top; y <= bottom; ++y) {
      for (let x = left; x <= right; ++x) {
        const toB = ((x - ax) * cy - (y - ay) * cx) * inverse, toC = ((y - ay) * bx - (x - ax) * by) * inverse;
        const toA = 1 - toB - toC, pixel = y * width + x;
        if (toA < -1e-4 || toB < -1e-4 || toC < -1e-4) continue;
        const distance = toA * depth[a] + toB * depth[b] + toC * depth[c];
        if (distance >= nearest[pixel]) continue;
        nearest[pixel] = distance;
        const corner = toB > 0.5 ? b : toC > 0.5 ? c : a, shade = toA * light[a] + toB * light[b] + toC * light[c];
        for (let channel = 0; channel < 3; ++channel) {
          const value = !blend ? colours[3 * corner + channel] :
              toA * colours[3 * a + channel] + toB * colours[3 * b + channel] + toC * colours[3 * c + channel];
          pixels[4 * pixel + channel] = litChannel(value, channel, shade);
        }
      }
    }
  };
  const columns = relief.across.count;
  for (let at = 0; at < depth.length - columns; ++at) {
    if (at % columns === columns - 1) continue;
    triangle(at, at + 1, at + columns);
    triangle(at + columns + 1, at + columns, at + 1);
  }
  context.putImageData(image, 0, 0);
  darkenCorners(context);
}
// The section that shows the surface, and its colours.

const benchColour = 0x2a2622;

// The share of each point's neighbourhood that is covered, sharpened, so that the colony's edge has no steps.
function smoothCover({across, up, cover}) {
  const blurAlong = (values, axis, pitch) => values.map((value, at) => {
    const place = Math.floor(at / pitch) % axis.count;
    return (values[place > 0 ? at - pitch : at] + 2 * value + values[place < axis.count - 1 ? at + pitch : at]) / 4;
  });
  const blurred = blurAlong(blurAlong(cover, across, 1), up, across.count);
  return blurred.map(share => Math.max(0, Math.min(1, 1.5 * share - 0.25)));
}

// Three channels for each point. `colourAt` may give nothing where a value is missing.
function paintPoints(count, colourAt) {
  const colours = new Uint8ClampedArray(3 * count);
  for (let at = 0; at < count; ++at) {
    const colour = colourAt(at) ?? agarColour;
    for (let channel = 0; channel < 3; ++channel) colours[3 * at + channel] = colour[channel];
  }
  return colours;
}

// A colony whose colour follows its height along `ramp`, on amber agar.
function paintByHeight(relief, ramp, range) {
  const colourOf = rampColours(ramp, range), cover = smoothCover(relief), agar = channels(run.agar);
  return paintPoints(cover.length, at => {
    if (cover[at] === 0) return agar;
    const colour = colourOf(relief.heights[at]);
    if (cover[at] === 1) return colour;
    return colour?.map((value, channel) => agar[channel] + (value - agar[channel]) * cover[at]);
  });
}

// Whether bare agar lies all around the edge of the grid. The picture then continues it to its own edges.
function liesOnOpenAgar({across, up, cover}) {
  const columns = across.count;
  const onEdge = at => at < columns || at >= columns * (up.count - 1) || at % columns === 0 || (at + 1) % columns === 0;
  return cover.every((covered, at) => covered === 0 || !onEdge(at));
}

// Returns the function that shows a frame's surface.
function setUpSurface(frames) {
  const gridOf = (frame, role) => frame.grids.find(grid => grid.role === role);
  const secondTop = frame => frame.grids.filter(grid => grid.role === 'top')[1];
  const surfaceOf = frame => ({grid: gridOf(frame, 'height'), top: gridOf(frame, 'top'), second: secondTop(frame)});
  const surfaces = frames.map(surfaceOf).filter(({grid}) => grid);
  if (surfaces.length === 0) return () => {};
  const section = find('#surface'), canvas = find('canvas', section), legend = find('.legend', section);
  const grids = surfaces.map(({grid}) => grid), heightRange = valueRange(grids);
  const extents = [extentOf(grids, 'across'), extentOf(grids, 'up'), heightRange];
  const [width, length, rise] = extents.map(([low, high]) => high - low);
  const camera = {turn: 0.3, tilt: 0.95, centre: extents.map(([low, high]) => (low + high) / 2)};
  const outline = outlineOf(surfaces, camera.centre, Math.hypot(width, length) / 2);
  // The last surface sets the light for all times, so that wrinkles are seen to grow.
  const gain = slopeGain(reliefOf(surfaces.at(-1).grid, surfaces.at(-1).top));
  const natural = naturalStretch(rise, 2 * outline.at(-1).radius, gain);
  const openAgar = liesOnOpenAgar(reliefOf(surfaces[0].grid, surfaces[0].top));
  find('#paint-top').parentNode.hidden = !surfaces.some(({top}) => top);
  const secondName = surfaces.find(({second}) => second)?.second.name;
  find('#paint-second').parentNode.hidden = secondName === undefined;
  find('#paint-second + span').textContent = `Its ${secondName}`;
  section.hidden = false;

  const paint = (relief, {grid, top: first, second}) => {
    const top = find('#paint-second').checked ? second : find('#paint-top').checked && first;
    if (top) {
      showCategories(legend, top.categories);
      const colourOf = categoryColours(top.categories), ground = top.categories[agarCode(top)]?.colour;
      const colours = paintPoints(top.codes.length, at => colourOf(valueAt(top, at)));
      return {colours, blend: false, background: openAgar ? ground : benchColour};
    }
    const ramp = find('#paint-height').checked ? run.sequential : run.relief;
    showRamp(legend, ramp, heightRange, grid.unit);
    const colours = paintByHeight(relief, ramp, heightRange);
    return {colours, blend: true, background: openAgar ? run.agar : benchColour};
  };

  let frame = null, relief = null, waiting = false;
  const draw = () => {
    waiting = false;
    if (relief === null) return canvas.getContext('2d').clearRect(0, 0, canvas.width, canvas.height);
    camera.stretch = roundDown(1.3 * natural * 10 ** (find('#stretch').value / 3));
    camera.gain = gain * camera.stretch / natural;
    frameView(camera, outline, canvas, 2 ** find('#zoom').value);
    renderSurface(canvas, relief, paint(relief, surfaceOf(frame)), camera);
    const factor = find('#stretched').value = `×${numberText(camera.stretch)}`;
    const remark = factor === '×1' ? '' : `height ${factor}`;
    showScale(find('.scale', section), canvas.width / camera.scale, frame.unit, remark);
  };
  // Pointers report faster than a large surface is drawn.
  const redraw = () => {
    if (!waiting) requestAnimationFrame(draw);
    waiting = true;
  };
  letTurn(canvas, camera, redraw);
  find('#paint').onchange = find('#stretch').oninput = find('#zoom').oninput = redraw;
  return shown => {
    frame = shown;
    const {grid, top} = surfaceOf(frame);
    relief = grid ? reliefOf(grid, top) : null;
    draw();
  };
}
// The report's main script: it sets up each section, and runs the clock.

function setUpClock(times, show) {
  const slider = find('#time'), button = find('#play'), last = times.length - 1;
  let timer = null;
  const pause = () => {
    clearTimeout(timer);
    timer = null;
    button.textContent = 'Play';
  };
  // A run plays in at most about ten seconds.
  const leap = Math.ceil(times.length / 200), delay = Math.max(50, Math.min(400, 8000 / times.length));
  const play = index => {
    slider.value = index;
    button.textContent = 'Pause';
    timer = setTimeout(() => play(Math.min(index + leap, last)), delay);
    show();
    if (index === last) pause();
  };
  button.onclick = () => timer === null ? play(slider.valueAsNumber % last) : pause();
  button.disabled = slider.disabled = last === 0;
  slider.max = last;
  slider.value = last;
  slider.oninput = () => {
    pause();
    show();
  };
  find('#clock').hidden = false;
}

function dimComments(listing) {
  listing?.replaceChildren(...listing.textContent.split(/((?:^|(?<= ))# .*)/m).map(
      (part, index) => index % 2 === 0 ? part : make('span', {className: 'comment'}, part)));
}

const frames = await Promise.all(run.frames.kept.map(unpackFrame));
const times = frames.length > 0 ? frames.map(frame => frame.time) : run.rows.kept.map(row => row[0]);
const showSurface = setUpSurface(frames), showFields = setUpFields(frames, show);
const markSeries = setUpSeries(run.rows.kept);

function show() {
  const index = find('#time').valueAsNumber;
  find('#time').ariaValueText = find('#now').value = `t = ${quantityText(times[index], run.timeUnit, 6)}`;
  showSurface(frames[index]);
  showFields(frames[index]);
  markSeries(times[index]);
}

dimComments(find('#parameters'));
let remark = frames.length < run.frames.seen ? `The slider holds ${frames.length} of ${run.frames.seen} times.` : '';
if (times.length === 0) {
  remark = 'Nothing was observed.';
} else {
  setUpClock(times, show);
  show();
}
Object.assign(find('#status'), {textContent: remark, className: 'hint', hidden: remark === ''});
document.body.dataset.ready = true;
)page";

}  // namespace rugose::detail::page
