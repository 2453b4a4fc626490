// Prints a node's first three blocks, and must then exit by itself.
import process from 'node:process';
import { take } from 'rxjs';

const [prefix, url] = process.argv.slice(2);
const { createEvm } = await import(`${prefix}evm`);

createEvm({ url })
  .blocks({ from: 1 })
  .pipe(take(3))
  .subscribe(({ number, hash }) => console.log(JSON.stringify({ number, hash })));
