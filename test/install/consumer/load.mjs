// Loads every entry point with `import` and with `require`, which must give the same objects.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import process from 'node:process';

const require = createRequire(import.meta.url);
const [prefix, ...names] = process.argv.slice(2);

for (const name of names) {
  const required = require(prefix + name);
  const imported = await import(prefix + name);
  assert.ok(Object.keys(imported).length, `${name} exports nothing`);
  for (const [key, value] of Object.entries(imported)) assert.equal(required[key], value);
}

const { MillraceError } = await import(`${prefix}core`);
assert.throws(() => require(`${prefix}evm`).createEvm({ url: 'no URL' }), MillraceError);
assert.throws(() => require(`${prefix}allium`).createAllium({ apiKey: '' }), MillraceError);
if (prefix === 'millrace/') assert.equal((await import('millrace')).MillraceError, MillraceError);
console.log(`${names.length} loaded`);
