// The section that shows the surface, and its colours.
import {frameView, letTurn, naturalStretch, outlineOf} from './camera.js';
import {find, run} from './elements.js';
import {agarCode, extentOf, valueAt, valueRange} from './grids.js';
import {agarColour, categoryColours, channels, rampColours, showCategories, showRamp, showScale} from './legends.js';
import {reliefOf, slopeGain} from './lighting.js';
import {numberText, roundDown} from './numbers.js';
import {renderSurface} from './render.js';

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
export function setUpSurface(frames) {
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
