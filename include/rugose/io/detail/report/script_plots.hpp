// The report's script, part 1: numbers, colours, legends and line plots.
#pragma once

#include <string_view>

namespace rugose::detail::page {

inline constexpr std::string_view script_plots = R"js(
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

const channels = colour => [colour >> 16, colour >> 8 & 255, colour & 255];
const cssColour = colour => `rgb(${channels(colour)})`;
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

function makeCard(title, ...contents) {
  return make('figure', {}, make('figcaption', {}, make('span', {}, title), make('output')), ...contents);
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
)js";

}  // namespace rugose::detail::page
