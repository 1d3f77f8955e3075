// Draws a surface without WebGL, which remote desktops and headless browsers often lack.
// The projection is parallel, so one scale bar holds everywhere.
import {cssColour} from './legends.js';
import {lightOn, litChannel} from './lighting.js';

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
export function renderSurface(canvas, relief, {colours, blend, background}, camera) {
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
