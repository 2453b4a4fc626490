import { MillraceError } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { defer, map, type OperatorFunction } from 'rxjs';
import { checkpointOf } from './checkpoint.js';
import { isRollback, type Rollback } from './options.js';

/** A copy of a record has no checkpoint to tell its stream's reorg window, so this one is assumed. */
const DEFAULT_WINDOW = 128;

interface Change {
  readonly reverted: boolean;
}

/** A block that may yet be undone. */
interface RevertibleBlock<State> {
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
    const hint = 'Map records inside the reducer, not before it.';
    throw invalidArgument('scanChain got a record without a block number', hint, cause);
  }
}

/** The newest height that no reorg can undo, which is that of the checkpoint's oldest ancestor. */
function finalHeightAt(record: object, height: number): number {
  try {
    const oldest = checkpointOf(record).ancestors.at(-1);
    return oldest ? oldest[0] : height - 1;
  } catch {
    // The record is a copy, which has no checkpoint.
    return height - DEFAULT_WINDOW;
  }
}

function cannotRewind(height: number, hint: string): MillraceError {
  const summary = `scanChain has no state from before block ${height}, which a reorg undid`;
  return new MillraceError('REORG_TOO_DEEP', summary, { hint });
}

function outOfOrder(height: number, newest: number): MillraceError {
  const summary = `scanChain got a record of block ${height} while it was at block ${newest}`;
  const hint =
    'It needs one chain stream in its own order: not several merged, nor one that starts over.';
  return invalidArgument(summary, hint);
}

/** Gives the function that takes each change to the state after it. */
function createScanner<T extends Change, State>(
  reducer: (state: State, record: T) => State,
  seed: State,
): (change: T | Rollback) => State {
  /** Oldest first. */
  const blocks: RevertibleBlock<State>[] = [];
  let state = seed;
  /**
   * Every record above this height is in `blocks`, and so can be rolled back. The first block that
   * was seen does not count, since the seed may already hold some of its records.
   */
  let knownAbove = Infinity;

  function blockFor(record: T, height: number): RevertibleBlock<State> {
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
    const block = blockFor(record, heightOf(record));
    block.states.push(state);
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
    if (newest.states.length === 0) blocks.pop();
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
    throw invalidArgument('scanChain takes a reducer and then a seed');
  }
  return (changes$) => defer(() => changes$.pipe(map(createScanner(reducer, seed))));
}
