import { MillraceError } from '@millrace/core';
import { defer, map, type OperatorFunction } from 'rxjs';
import { checkpointOf } from './checkpoint.js';
import { isRollback, type Rollback } from './options.js';

/** The window for records that are copies, and so cannot tell their own stream's. */
const DEFAULT_WINDOW = 128;

interface Change {
  readonly reverted: boolean;
}

/** A block that may yet be undone. */
interface OpenToRevert<State> {
  readonly height: number;
  /** The state just before each of its records, oldest first. */
  readonly states: State[];
}

function statedHeight(record: object): number | undefined {
  const { blockNumber, block_number, number } = record as Record<string, unknown>;
  const height = blockNumber ?? block_number ?? number;
  return typeof height === 'number' ? height : undefined;
}

/** The records of your own source need not state their height, as their checkpoint has it. */
function heightOf(record: object): number {
  try {
    return statedHeight(record) ?? checkpointOf(record).number;
  } catch (cause) {
    throw new MillraceError('INVALID_ARGUMENT', 'scanChain got a record without a block number', {
      cause,
      hint: 'Map records inside the reducer, not before it.',
    });
  }
}

/** The newest height that no reorg can undo: a checkpoint names ancestors as far as one can reach. */
function finalHeightAt(record: object, height: number): number {
  try {
    const [oldest] = checkpointOf(record).ancestors.at(-1) ?? [height - 1];
    return oldest;
  } catch {
    return height - DEFAULT_WINDOW;
  }
}

function cannotRewind(height: number, hint: string): MillraceError {
  const summary = `scanChain has no state from before block ${height}, which a reorg undid`;
  return new MillraceError('REORG_TOO_DEEP', summary, { hint });
}

function outOfOrder(height: number, newest: number): MillraceError {
  const summary = `scanChain got a record of block ${height} while it was at block ${newest}`;
  return new MillraceError('INVALID_ARGUMENT', summary, {
    hint: 'It needs one chain stream in its own order: not several merged, nor one that starts over.',
  });
}

/** Gives the function that takes each change to the state after it. */
function createScanner<T extends Change, State>(
  reducer: (state: State, record: T) => State,
  seed: State,
): (change: T | Rollback) => State {
  /** Oldest first. */
  const blocks: OpenToRevert<State>[] = [];
  let state = seed;
  /** Every record above this height is in `blocks`. The seed may hold any before the first. */
  let knownAbove = Infinity;

  function openBlock(record: T, height: number): OpenToRevert<State> {
    const newest = blocks.at(-1);
    if (newest?.height === height) return newest;
    if (newest && height < newest.height) throw outOfOrder(height, newest.height);

    knownAbove = Math.min(knownAbove, height);
    const finalHeight = finalHeightAt(record, height);
    while (blocks[0] && blocks[0].height <= finalHeight) {
      knownAbove = blocks[0].height;
      blocks.shift();
    }
    const block = { height, states: [] };
    blocks.push(block);
    return block;
  }

  function apply(record: T): State {
    openBlock(record, heightOf(record)).states.push(state);
    return reducer(state, record);
  }

  function revert(record: T): State {
    const newest = blocks.at(-1);
    if (!newest) {
      const hint = `Records that were copied get a window of ${DEFAULT_WINDOW} blocks.`;
      throw cannotRewind(heightOf(record), hint);
    }
    // A revert's checkpoint is no guide to its height, since it may be that of the block before.
    const height = statedHeight(record) ?? newest.height;
    if (newest.height !== height) throw outOfOrder(height, newest.height);
    const before = newest.states.pop() as State;
    if (!newest.states.length) blocks.pop();
    return before;
  }

  function rollBack({ from }: Rollback): State {
    if (from <= knownAbove) {
      const hint = 'Resume from an earlier state and checkpoint, or use `confirmations`.';
      throw cannotRewind(from, hint);
    }
    const oldest = blocks.find(({ height }) => height >= from);
    if (!oldest) return state;
    blocks.length = blocks.indexOf(oldest);
    return oldest.states[0] as State;
  }

  return (change) => {
    if (isRollback(change)) state = rollBack(change);
    else if (change.reverted) state = revert(change);
    else state = apply(change);
    return state;
  };
}

/**
 * `scan` for a chain stream, whose reducer is written forward only: a revert brings back the state
 * from before its record. It emits the state after each change. The reducer must return a new state
 * and leave the old one as it was, since the states within the reorg window are kept.
 */
export function scanChain<T extends Change, State>(
  reducer: (state: State, record: T) => State,
  seed: State,
): OperatorFunction<T | Rollback, State> {
  if (typeof reducer !== 'function') {
    throw new MillraceError('INVALID_ARGUMENT', 'scanChain takes a reducer and then a seed');
  }
  return (changes$) => defer(() => changes$.pipe(map(createScanner(reducer, seed))));
}
