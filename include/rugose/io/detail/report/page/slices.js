// A card for each field, with a slice or a profile.
import {find, make, makeCard, run} from './elements.js';
import {centresOf, edgesOf, extentOf, valueAt, valueRange, valuesOf} from './grids.js';
import {agarColour, categoryColours, divergingRamp, rampColours, showCategories,
        showRamp, showScale} from './legends.js';
import {labelText, numberText, quantityText, rangeOf, roundDown} from './numbers.js';
import {makePlot} from './plots.js';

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
export function setUpFields(frames, redraw) {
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
