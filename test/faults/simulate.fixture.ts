// Usage: pnpm simulate [--faults 1000000] [--seed 1]. Each seed is a story of 200 faults.
import { parseArgs } from 'node:util';
import {
  FAULTS_IN_A_RUN,
  type Reached,
  simulate,
} from '../../packages/evm/src/simulation/run.fixture.js';

const options = {
  faults: { type: 'string', default: '100000' },
  seed: { type: 'string', default: '1' },
} as const;
const { faults, seed } = parseArgs({ options }).values;
// Most of the time would otherwise go into the stacks of errors that are retried.
Error.stackTraceLimit = 0;

const reached: Reached = {};
let breaches = 0;
for (let run = 0; run < Number(faults) / FAULTS_IN_A_RUN; run++) {
  const found = await simulate(Number(seed) + run, reached);
  for (const breach of found) console.log(breach);
  breaches += found.length;
}
console.log(`${faults} faults, ${breaches} breaches. Cases reached:`, reached);
process.exitCode = breaches ? 1 : 0;
