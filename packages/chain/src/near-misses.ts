import { MillraceError } from '@millrace/core';

const CHAIN_OPTIONS = [
  'from',
  'to',
  'confirmations',
  'reorgWindow',
  'concurrency',
  'paused$',
  'onCheckpoint',
];

/** What other libraries, or a fair guess, would call our options. */
const OTHER_NAMES: Record<string, RegExp> = {
  from: /^((from|start)(block|height)|checkpoint)$/,
  to: /^(to|end)(block|height)$/,
  confirmations: /^(finalized|finality|safe|blocktag|confirms|confirmed)$/,
  address: /^(addresses|contract(address(es)?)?)$/,
  topics: /^(events?|eventname|abi|args|topic\d)$/,
};

/** Whether one letter added, dropped or changed, or two swapped, turns one word into the other. */
function isOneSlipApart(a: string, b: string): boolean {
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  const restOfA = a.slice(same);
  const restOfB = b.slice(same);
  const swapped = restOfA.charAt(1) + restOfA.charAt(0) + restOfA.slice(2);
  return (
    restOfA.slice(1) === restOfB.slice(1) ||
    restOfA.slice(1) === restOfB ||
    restOfA === restOfB.slice(1) ||
    swapped === restOfB
  );
}

function isNearMiss(key: string, option: string): boolean {
  const plain = key.toLowerCase().replace(/[_-]/g, '');
  const wanted = option.toLowerCase();
  // Too many unrelated words are one slip away from a short one.
  const isSlip = wanted.length > 4 && isOneSlipApart(plain, wanted);
  return plain === wanted || isSlip || !!OTHER_NAMES[option]?.test(plain);
}

/**
 * Refuses a key that was surely meant as one of the stream's options, since ignoring it would
 * deliver the wrong records without a word. Unrelated keys pass.
 */
export function refuseNearMisses(given: object, ownOptions: readonly string[] = []): void {
  const options = [...CHAIN_OPTIONS, ...ownOptions];
  for (const [key, value] of Object.entries(given)) {
    if (value === undefined || options.includes(key)) continue;
    const meant = options.find((option) => isNearMiss(key, option));
    if (meant) throw new MillraceError('INVALID_ARGUMENT', `Use \`${meant}\`, not ${key}`);
  }
}
