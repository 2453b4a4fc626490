// Runs every socket client and the relay through seeded faults. See README.md.
import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import { SCENARIOS } from './scenarios/index.js';
import { soak, type SoakOptions } from './soak.js';

const USAGE = 'Usage: pnpm soak [--seed N] [--faults N] [--only name[,name]]';

function wholeNumber(flag: string, text: string, least: number): number {
  const value = /^\d[\d,_]*$/.test(text) ? Number(text.replace(/[,_]/g, '')) : NaN;
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw new Error(`--${flag} must be a whole number from ${least}, not "${text}"`);
}

function readOptions(): SoakOptions {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({
    args: process.argv.slice(2).filter((arg) => arg !== '--'),
    options: { seed: text, faults: text, only: text },
  });
  const { seed = String(randomInt(2 ** 32)), faults = '1000', only } = values;
  const named = only?.split(',').flatMap((given) => {
    const wanted = given.trim().toLowerCase();
    const found = SCENARIOS.filter(({ name }) => name === wanted);
    if (found.length) return found;
    throw new Error(`"${given}" is not one of ${SCENARIOS.map(({ name }) => name).join(', ')}`);
  });
  return {
    scenarios: [...new Set(named ?? SCENARIOS)],
    seed: wholeNumber('seed', seed, 0),
    faults: wholeNumber('faults', faults, 1),
    print: console.log,
  };
}

let options: SoakOptions;
try {
  options = readOptions();
} catch (error) {
  console.error(`${(error as Error).message}\n${USAGE}`);
  process.exit(2);
}

// An uncaught error ends the process by itself, and this line is then the way to replay it.
console.log(`Soaking with --seed ${options.seed} --faults ${options.faults}\n`);
process.on('warning', (warning) => {
  if (warning.name === 'MaxListenersExceededWarning') throw warning;
});

// A clean run must end by itself. After a breach, what leaked could keep it alive.
if (await soak(options)) process.stdout.write('', () => process.exit(1));
