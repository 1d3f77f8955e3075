// Numbers and units as they are written, and their ranges.

export function numberText(value, digits = 4) {
  if (!Number.isFinite(value)) return '–';
  const size = Math.abs(value), rounded = Number(value.toPrecision(digits));
  const plain = size === 0 || (size >= 1e-3 && size < 1e6);
  return (plain ? String(rounded) : rounded.toExponential().replace('e+', 'e')).replaceAll('-', '−');
}

const unitText = unit => unit.replace(/\bum\b/g, 'µm').replace(/\^2\b/g, '²').replace(/\^3\b/g, '³')
                             .replaceAll('*', '·');
export const labelText = (name, unit) => unit ? `${name} (${unitText(unit)})` : name;
export const quantityText = (value, unit, digits) => `${numberText(value, digits)} ${unitText(unit)}`.trim();

// The largest of 1, 2 or 5 times a power of ten that is at most `size`.
export function roundDown(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * ([5, 2].find(lead => lead * power <= size) ?? 1);
}

// [least, greatest] of the finite values.
export function rangeOf(values) {
  let low = Infinity, high = -Infinity;
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return low <= high ? [low, high] : [0, 0];
}
