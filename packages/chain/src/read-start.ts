// Checks the `from` option: a height, or a checkpoint that may have been damaged in storage.
import { MillraceError } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { type Checkpoint, checkpointBelow } from './checkpoint.js';

const isInteger = (value: unknown): value is number => Number.isSafeInteger(value);
const isCount = (value: unknown): boolean => isInteger(value) && value > 0;

/** Whether these are `[number, hash, …]` lists whose heights fall, all of them below `limit`. */
function isDescending(refs: unknown, limit: number): boolean {
  if (!Array.isArray(refs)) return false;
  let above = limit;
  for (const ref of refs as unknown[]) {
    const [number, hash] = Array.isArray(ref) ? (ref as unknown[]) : [];
    if (!isInteger(number) || typeof hash !== 'string' || number >= above) return false;
    above = number;
  }
  return true;
}

/** Unaudited blocks must rise from above the first ancestor to the checkpoint's own block. */
function hasValidUnaudited({ number, ancestors, unaudited }: Checkpoint): boolean {
  if (!Array.isArray(unaudited) || !ancestors[0]) return false;
  const blocks = unaudited as NonNullable<Checkpoint['unaudited']>;
  if (!isDescending([...blocks.toReversed(), ancestors[0]], Infinity)) return false;
  const newestHeight = blocks.at(-1)?.[0];
  if (newestHeight !== number) return false;
  return blocks.every(([, , delivered, digest]) => isCount(delivered) && isInteger(digest));
}

function findBadField(checkpoint: Checkpoint): keyof Checkpoint | undefined {
  const { version, number, hash, ancestors, delivered, lastId, stream, unaudited } = checkpoint;
  if ((version as unknown) !== 1) return 'version';
  if (!isInteger(number)) return 'number';
  if (typeof hash !== 'string') return 'hash';
  if (!isDescending(ancestors, number)) return 'ancestors';
  // A partly delivered block may have to be undone, which takes an ancestor to go back to.
  const isValidCount = isCount(delivered) && ancestors.length > 0;
  if (delivered !== undefined && !isValidCount) return 'delivered';
  if (lastId !== undefined && typeof lastId !== 'string') return 'lastId';
  if (stream !== undefined && !isInteger(stream)) return 'stream';
  if (unaudited !== undefined && !hasValidUnaudited(checkpoint)) return 'unaudited';
  return undefined;
}

function readCheckpoint(stored: object): Checkpoint {
  // SQL gives an absent field back as `null`.
  const present = Object.entries(stored).filter(([, value]) => value !== null);
  const checkpoint = Object.fromEntries(present) as Checkpoint;
  if ((checkpoint.version as number) > 1) {
    throw new MillraceError('UNSUPPORTED', 'from is a checkpoint of a newer Millrace');
  }
  const field = findBadField(checkpoint);
  if (!field) return checkpoint;
  const summary = `from must be a height or a whole checkpoint, but its \`${field}\` is missing or damaged`;
  throw new MillraceError('INVALID_ARGUMENT', summary, { field });
}

function hintFor(from: unknown): string | undefined {
  if (typeof from !== 'string') return undefined;
  if (/^(safe|finalized)$/.test(from)) return `To wait for that tag, set \`confirmations\`.`;
  if (/^(latest|pending)$/.test(from)) return 'Leave it out to start at the next block.';
  return from === 'earliest' ? 'Use 0.' : 'It is text: parse it first.';
}

/** Gives a height as a number, or `undefined` for anything that is not one. */
export function readHeight(value: unknown): number | undefined {
  const height = typeof value === 'bigint' ? Number(value) : value;
  return isInteger(height) && height >= 0 ? height : undefined;
}

/** Gives the place at which a `from` option starts the stream, or throws if it is malformed. */
export function readStart(from: unknown): Checkpoint | undefined {
  if (from === undefined) return undefined;
  const height = readHeight(from);
  if (height !== undefined) return checkpointBelow(height);
  if (typeof from === 'object' && from) return readCheckpoint(from);
  throw invalidArgument('from must be a height or a whole checkpoint', hintFor(from));
}
