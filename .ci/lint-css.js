// Checks style sheets against the grammar of CSS: their syntax, and each property's name and value.
/* eslint-env node */
const fs = require('fs');
const css = require('css-tree');

for (const file of process.argv.slice(2)) {
  const complain = (line, message) => {
    console.error(`${file}:${line}: ${message}`);
    process.exitCode = 1;
  };
  const onParseError = error => complain(error.line, error.message);
  const sheet = css.parse(fs.readFileSync(file, 'utf8'), {positions: true, onParseError});
  for (const {property, value, loc} of css.findAll(sheet, node => node.type === 'Declaration')) {
    if (property.startsWith('--')) continue;
    // css-tree cannot match a value that only the browser can compute.
    const computed = /\b(var|min)\(/.test(css.generate(value));
    const error = computed ? css.lexer.checkPropertyName(property) : css.lexer.matchProperty(property, value).error;
    if (error) complain(loc.start.line, error.message);
  }
}
