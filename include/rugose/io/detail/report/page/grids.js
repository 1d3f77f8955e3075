// Unpacks and reads the frames that frame.hpp describes.
import {rangeOf} from './numbers.js';

export async function unpackFrame([frame, packed]) {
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

export const valueAt = (grid, index) => grid.codes[index] < 2 ? NaN : grid.low + (grid.codes[index] - 2) * grid.step;
export const valuesOf = grid => Array.from(grid.codes, (_, index) => valueAt(grid, index));
export const centresOf = axis => Array.from({length: axis.count}, (_, index) => axis.first + index * axis.step);
export const edgesOf = axis => [axis.first - axis.step / 2, axis.first + (axis.count - 0.5) * axis.step];
export const valueRange = grids => rangeOf(grids.flatMap(grid => [grid.low, grid.high]));
// The grid may grow during a run; pictures keep the frame that holds all of it.
export const extentOf = (grids, axis) => rangeOf(grids.flatMap(grid => edgesOf(grid[axis])));
// The value that marks bare agar in a grid of categories, which may be missing.
export const agarCode = top => top?.categories.findIndex(({name}) => name === 'agar');
