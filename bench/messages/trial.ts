// Runs one trial in a fresh process, so that no library inherits another's JIT state or heap.
import { decodePlan } from './plan.js';
import type { ReaderName } from './readers.js';
import { type TrialName, TRIALS } from './trials.js';

const [trial, url, reader] = process.argv.slice(2) as [TrialName, string, ReaderName];
console.log(await TRIALS[trial](url, decodePlan(new URL(url).pathname), reader));
process.exit();
