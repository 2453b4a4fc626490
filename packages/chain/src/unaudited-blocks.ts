import { type Change, toChange, toRollback } from './changes.js';
import { type Checkpoint, digestOf, type Mark } from './checkpoint.js';
import type { DeliveredBlock, DeliveredBlocks } from './delivered-blocks.js';
import type { Additions, Span } from './engine-source.js';

/** The first `count` records of a block, which were delivered before the block's audit. */
export interface UnauditedBlock<T> {
  readonly number: number;
  readonly hash: string;
  readonly count: number;
  /** Absent for a block that is known only from a checkpoint. */
  readonly records?: readonly T[];
  /** The digest that the checkpoint gave for those records. */
  readonly digest?: number;
}

type SpanBlock<T> = Span<T>['blocks'][number];

function toUnaudited<T>({ number, hash, records }: SpanBlock<T>, count: number): UnauditedBlock<T> {
  return { number, hash, count, records };
}

/** Whether `block` may differ only because its node is behind. A record is not taken back for that. */
function mayBeShort<T>(mine: UnauditedBlock<T>, block: SpanBlock<T>, rightCount: number): boolean {
  if (!mine.records || mine.number < block.number) return true;
  return mine.hash === block.hash && rightCount === block.records.length;
}

/** Called before any revert, with the first height that is wrong and the block delivered there or above. */
export type OnDifference<T> = (height: number, delivered: UnauditedBlock<T>) => void;

/** What a subscriber holds above its delivered blocks, and may yet have to take back. */
export interface UnauditedBlocks<T> {
  /** Only blocks with records, oldest first. */
  readonly blocks: () => readonly UnauditedBlock<T>[];
  /** Makes the subscriber hold exactly the span, which starts just above the delivered blocks. */
  readonly apply: (span: Span<T>, onDifference: OnDifference<T>) => Iterable<Change<T>>;
  /** Whether the last span lacked records that the subscriber holds, so that an audit must decide. */
  readonly isInDoubt: () => boolean;
  /** Delivers records that only follow what the subscriber holds. */
  readonly add: (additions: Additions<T>) => Iterable<Change<T>>;
  /** Takes back the block at this index and all above it. */
  readonly undoFrom: (index: number) => Iterable<Change<T>>;
  /** The place after everything that the subscriber holds. */
  readonly checkpoint: () => Checkpoint;
}

export function createUnauditedBlocks<T extends object>(
  start: Checkpoint,
  delivered: DeliveredBlocks<T>,
  fingerprintOf: (record: T) => string = () => '',
): UnauditedBlocks<T> {
  /** Replaced and never changed, since checkpoints that are not yet built refer to it. */
  let held: readonly UnauditedBlock<T>[] = (start.unaudited ?? []).map(
    ([number, hash, count, digest]) => ({ number, hash, count, digest }),
  );

  let isInDoubt = false;
  /** For each list of records, the digests of its first one, its first two and so on. */
  let knownDigests: WeakMap<readonly T[], number[]> | undefined;

  function digestOfBlock({ records, count, digest }: UnauditedBlock<T>): number {
    if (!records) return digest as number;
    knownDigests ??= new WeakMap();
    const digests = knownDigests.get(records) ?? [];
    knownDigests.set(records, digests);
    for (const record of records.slice(digests.length, count)) {
      digests.push(digestOf(fingerprintOf(record), digests.at(-1)));
    }
    return digests[count - 1] as number;
  }

  function checkpointAt(base: DeliveredBlock<T>, above: readonly UnauditedBlock<T>[]): Checkpoint {
    const audited = delivered.checkpointAfter(base);
    const last = above.at(-1);
    if (!last) return audited;
    return {
      ...audited,
      number: last.number,
      hash: last.hash,
      delivered: last.count,
      ancestors: [[base.number, base.hash], ...base.ancestors],
      unaudited: above.map((block) => [
        block.number,
        block.hash,
        block.count,
        digestOfBlock(block),
      ]),
    };
  }

  function currentCheckpoint(): () => Checkpoint {
    const base = delivered.top();
    const above = held;
    return () => checkpointAt(base, above);
  }

  /** Takes back all but the blocks below `index`, and the first `keep` records of that one. */
  function* undoFrom(index: number, keep = 0): Iterable<Change<T>> {
    const firstUnknown = held.findIndex(({ records }) => !records);
    if (firstUnknown >= 0) {
      const lost = held.slice(Math.max(index, firstUnknown));
      const [from, to] = [lost[0]?.number, lost.at(-1)?.number];
      held = held.slice(0, held.length - lost.length);
      if (from !== undefined && to !== undefined) yield toRollback(from, to, currentCheckpoint());
    }
    while (held.length > index) {
      const block = held.at(-1) as UnauditedBlock<T>;
      if (held.length === index + 1 && block.count === keep) return;
      const count = block.count - 1;
      held = count ? held.with(-1, { ...block, count }) : held.slice(0, -1);
      yield toChange(block.records?.[count] as T, true, currentCheckpoint());
    }
  }

  /** How many of the first records of `mine` are right. */
  function countRight(mine: UnauditedBlock<T>, block: SpanBlock<T>): number {
    const { records } = block;
    if (mine.records === records) return mine.count;
    if (mine.hash !== block.hash) return 0;
    if (!mine.records) {
      const { count } = mine;
      const isSame = digestOfBlock(toUnaudited(block, count)) === mine.digest;
      return isSame ? count : 0;
    }
    for (let index = 0; index < mine.count; index++) {
      const given = mine.records[index] as T;
      const right = records[index];
      if (given === right) continue;
      if (!right || fingerprintOf(given) !== fingerprintOf(right)) return index;
    }
    return mine.count;
  }

  function* deliverUnaudited(
    block: SpanBlock<T>,
    index: number,
    skip: number,
  ): Iterable<Change<T>> {
    const below = held.slice(0, index);
    for (let count = skip + 1; count <= block.records.length; count++) {
      held = [...below, toUnaudited(block, count)];
      yield toChange(block.records[count - 1] as T, false, currentCheckpoint());
    }
  }

  function* apply(span: Span<T>, onDifference: OnDifference<T>): Iterable<Change<T>> {
    const { to, end, auditedTo = to } = span;
    let index = 0;
    isInDoubt = false;

    for (const block of span.blocks) {
      const mine = held[index];
      const right = mine ? countRight(mine, block) : 0;
      if (mine) {
        const height = Math.min(mine.number, block.number);
        const isPrefix = right === mine.count;
        isInDoubt = !isPrefix && height > auditedTo && mayBeShort(mine, block, right);
        if (isInDoubt) break;
        if (isPrefix && !mine.records) held = held.with(index, toUnaudited(block, right));
        // A record can only be added at the very end, so later blocks make way for it.
        const wrong = isPrefix ? right < block.records.length && held[index + 1] : mine;
        if (wrong) {
          onDifference(height, wrong);
          yield* undoFrom(index, right);
        }
      }
      if (block.number <= auditedTo) {
        if (mine) held = held.slice(1);
        const changes = delivered.append([block.number, block.hash], block.records, right);
        if (right < block.records.length) yield* changes;
      } else {
        if (right < block.records.length) yield* deliverUnaudited(block, index, right);
        index++;
      }
    }

    const surplus = held[index];
    isInDoubt ||= !!surplus && surplus.number > auditedTo;
    if (surplus && !isInDoubt) {
      onDifference(surplus.number, surplus);
      yield* undoFrom(index);
    }
    if (end && end[0] > delivered.top().number) delivered.pass(end);
  }

  function passAuditUpTo(audited: Mark): void {
    let passed = 0;
    for (const { number, hash, records = [], count } of held) {
      if (number > audited[0]) break;
      delivered.append([number, hash], records, count);
      passed++;
    }
    held = held.slice(passed);
    if (audited[0] > delivered.top().number) delivered.pass(audited);
  }

  function* add({ blocks, audited }: Additions<T>): Iterable<Change<T>> {
    if (audited) passAuditUpTo(audited);
    for (const block of blocks) {
      const last = held.at(-1);
      if (last?.hash === block.hash) yield* deliverUnaudited(block, held.length - 1, last.count);
      else yield* deliverUnaudited(block, held.length, 0);
    }
  }

  return {
    blocks: () => held,
    isInDoubt: () => isInDoubt,
    add,
    apply,
    undoFrom,
    checkpoint: () => currentCheckpoint()(),
  };
}
