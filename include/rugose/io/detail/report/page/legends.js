// Colours, and the legends and scale bars that explain a picture.
import {make} from './elements.js';
import {numberText, quantityText, roundDown} from './numbers.js';

export const channels = colour => [colour >> 16, colour >> 8 & 255, colour & 255];
export const cssColour = colour => `rgb(${channels(colour)})`;
export const agarColour = channels(0xe8e0cc);
export const divergingRamp = [0x08457e, 0x56b4e9, 0xf2f2f2, 0xe69f00, 0x8c3b00];

// A function from a value to [red, green, blue].
export function rampColours(ramp, [low, high]) {
  const table = Array.from({length: 256}, (_, level) => {
    const place = level / 255 * (ramp.length - 1), index = Math.min(Math.floor(place), ramp.length - 2);
    const to = channels(ramp[index + 1]);
    return channels(ramp[index]).map((from, channel) => from + (to[channel] - from) * (place - index));
  });
  const scale = high > low ? 255 / (high - low) : 0;
  return value => table[Math.max(0, Math.min(255, Math.round((value - low) * scale)))];
}

export function categoryColours(categories) {
  const table = categories.map(category => channels(category.colour));
  return value => table[value];
}

export function showRamp(legend, ramp, [low, high], unit) {
  const bar = make('i', {className: 'ramp', style: `background: linear-gradient(to right, ${ramp.map(cssColour)})`});
  legend.replaceChildren(make('span', {}, numberText(low, 3)), bar, make('span', {}, quantityText(high, unit, 3)));
}

export function showCategories(legend, categories) {
  legend.replaceChildren(...categories.filter(({name}) => name !== 'air').map(
      ({name, colour}) => make('span', {}, make('i', {style: `background: ${cssColour(colour)}`}), name)));
}

// A scale bar under a picture that is `width` wide.
export function showScale(scale, width, unit, remark = '') {
  const length = roundDown(width / 4);
  scale.replaceChildren(make('i', {style: `width: ${100 * length / width}%`}), quantityText(length, unit),
                        make('span', {className: 'hint'}, remark));
}
