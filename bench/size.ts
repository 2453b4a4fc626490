// Prints each browser bundle's size and budget. Given part of a name, also what is in that bundle.
import { budgetOf, measure, measured } from '../test/install/sizes.js';

process.stdout.on('error', () => process.exit()); // As behind `| head`.
const [wanted] = process.argv.slice(2);
for (const name of measured.filter((one) => one.includes(wanted ?? ''))) {
  const { gzippedKb, files } = await measure(name);
  console.log(`${name.padEnd(24)}${gzippedKb.toFixed(2).padStart(6)} kB of ${budgetOf(name)}`);
  if (wanted) {
    for (const [path, bytes] of files) console.log(`${String(bytes).padStart(8)} ${path}`);
  }
}
