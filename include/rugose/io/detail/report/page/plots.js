// Line plots, and the cards of the series.
import {find, makeCard, makeSvg, run} from './elements.js';
import {labelText, numberText, rangeOf, roundDown} from './numbers.js';

// Round ticks that cover a range, and the map from values to places between `from` and `to`.
function makeAxis([low, high], from, to) {
  const span = Math.max(high - low, 1e-4 * Math.abs(high)) || 2.5, step = roundDown(span / 2.5);
  const first = Math.floor(low / step + 1e-9), steps = Math.max(1, Math.ceil(high / step - 1e-9) - first);
  return {ticks: Array.from({length: steps + 1}, (_, index) => (first + index) * step),
          place: value => from + (value / step - first) / steps * (to - from)};
}

// Empty axes, to which `curve` and `mark` add.
export function makePlot(xRange, yRange, xLabel) {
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
export function setUpSeries(rows) {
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
