import { withResources } from '@millrace/support';
import { showAllium } from './allium.js';
import { showBlockdaemon } from './blockdaemon.js';
import { showEthereum } from './ethereum.js';
import { heading, paint } from './screen.js';
import { isRight, showTallies, type Tally } from './tally.js';

const DEADLINE_MS = 50_000;

// This timer does not keep the process alive, so the demo exits once its clients have closed.
setTimeout(() => {
  console.error(`\nThe demo did not finish in ${DEADLINE_MS / 1000} s.`);
  process.exit(1);
}, DEADLINE_MS).unref();

console.log(
  paint('bold', 'Millrace: a stream is complete, in order and exact, or says that it is not.'),
);
console.log('This demo breaks three providers on purpose. It needs no key and no network.');

const tallies: Tally[] = [];
for (const part of [showEthereum, showBlockdaemon, showAllium]) {
  tallies.push(...(await withResources(part)));
}

heading('Tally', 'what each stream left us with, checked against the node and the simulators');
showTallies(tallies);

if (tallies.every(isRight)) {
  console.log(`\n${paint('green', 'Everything is accounted for.')}`);
  console.log('The code is in examples/demo. README.md shows how to use your own node or key.');
} else {
  console.error(`\n${paint('red', 'The tally is wrong.')}`);
  process.exitCode = 1;
}
