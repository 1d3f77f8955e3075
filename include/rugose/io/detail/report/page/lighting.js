// How a surface is lit: a low lamp that casts soft shadows, and a sky of which valleys see less.
// io/detail/lighting.hpp does the same for pictures.
import {agarCode, valueAt} from './grids.js';
import {rangeOf} from './numbers.js';

// The tangent of the lamp's elevation.
const lampRise = 0.7;
// The distances at which the horizon is sought, in cells.
const horizonReaches = [1, 2, 4, 8, 16];

// The heights, their slopes towards +x and +y, and where something covers the agar.
export function reliefOf(grid, top) {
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
export function slopeGain({across, heights, cover, slopesX, slopesY}) {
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
export function lightOn(relief, gain, angle) {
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
export const litChannel = (value, channel, light) =>
  light < 1 ? value * (light + (1 - light) * shadowTint[channel]) : value + (255 - value) * 2 * (light - 1);
