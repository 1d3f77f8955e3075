// The page's data, and helpers that make its elements.

export const find = (selector, within = document) => within.querySelector(selector);
export const run = JSON.parse(find('#run').textContent);

export function make(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function makeSvg(tag, attributes, ...children) {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function makeCard(title, ...contents) {
  return make('figure', {}, make('figcaption', {}, make('span', {}, title), make('output')), ...contents);
}
