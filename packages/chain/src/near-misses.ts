import { invalidArgument } from '@millrace/core/internal';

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
function isOneTypoApart(typed: string, wanted: string): boolean {
  let prefixLength = 0;
  while (prefixLength < typed.length && typed[prefixLength] === wanted[prefixLength]) {
    prefixLength++;
  }
  const typedRest = typed.slice(prefixLength);
  const wantedRest = wanted.slice(prefixLength);
  const isChanged = typedRest.slice(1) === wantedRest.slice(1);
  const isAdded = typedRest.slice(1) === wantedRest;
  const isDropped = typedRest === wantedRest.slice(1);
  const isSwapped = typedRest.charAt(1) + typedRest.charAt(0) + typedRest.slice(2) === wantedRest;
  return isChanged || isAdded || isDropped || isSwapped;
}

function isNearMiss(key: string, option: string): boolean {
  const plain = key.toLowerCase().replace(/[_-]/g, '');
  const wanted = option.toLowerCase();
  // A short name such as `to` is one typo away from too many unrelated words.
  const isTypo = wanted.length > 4 && isOneTypoApart(plain, wanted);
  const isOtherName = OTHER_NAMES[option]?.test(plain) ?? false;
  return plain === wanted || isTypo || isOtherName;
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
    if (meant) throw invalidArgument(`Use \`${meant}\`, not ${key}`);
  }
}
