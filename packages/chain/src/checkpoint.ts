import { MillraceError } from '@millrace/core';

/** A height and its hash. The hash is empty just below where a stream began, as any will do there. */
export type Mark = readonly [number: number, hash: string];

/** A place in a chain stream, as plain JSON. Store it with the data, and pass it as `from`. */
export interface Checkpoint {
  readonly version: 1;
  /** The last block that the stream reached. */
  readonly number: number;
  readonly hash: string;
  /** How many of that block's records were delivered, if not all. */
  readonly delivered?: number;
  /** The id of the last of those. */
  readonly lastId?: string;
  /** Ever sparser earlier blocks, newest first, by which a fork is found. */
  readonly ancestors: readonly (readonly [number: number, hash: string])[];
}

/** Stands in for the object that it is given, so that a subclass puts its fields on that object. */
// eslint-disable-next-line @typescript-eslint/no-extraneous-class
class Adopter {
  constructor(value: object) {
    return value;
  }
}

/** A private field is as hidden as a `WeakMap` entry, and costs the garbage collector far less. */
class Stamp extends Adopter {
  /** Built on demand, since most records are never asked for theirs. */
  readonly #checkpoint: () => Checkpoint;

  constructor(value: object, checkpoint: () => Checkpoint) {
    super(value);
    this.#checkpoint = checkpoint;
  }

  static read(value: object): Checkpoint | undefined {
    return #checkpoint in value ? value.#checkpoint() : undefined;
  }
}

export function withCheckpoint<T extends object>(value: T, checkpoint: () => Checkpoint): T {
  new Stamp(value, checkpoint);
  return value;
}

/** The place just after this record, revert or rollback. It takes the emitted object, not a copy. */
export function checkpointOf(record: object): Checkpoint {
  const checkpoint = Stamp.read(Object(record) as object);
  if (checkpoint) return checkpoint;
  throw new MillraceError(
    'INVALID_ARGUMENT',
    'checkpointOf takes the very object that a chain stream emitted',
  );
}

/** The place just before `height`. */
export function checkpointBelow(height: number): Checkpoint {
  return { version: 1, number: height - 1, hash: '', ancestors: [] };
}

function isWellFormed({ number, hash, ancestors, delivered }: Checkpoint): boolean {
  if (!Array.isArray(ancestors)) return false;
  const marks = [[number, hash], ...(ancestors as Mark[])] as (Mark | null)[];
  const descends = marks.every(
    (mark, index) =>
      Number.isSafeInteger(mark?.[0]) &&
      typeof mark?.[1] === 'string' &&
      mark[0] < (marks[index - 1]?.[0] ?? Infinity),
  );
  const isInside = Number.isSafeInteger(delivered) && Number(delivered) > 0 && marks.length > 1;
  return descends && (delivered === undefined || isInside);
}

/** Checks a `from` option, which has often been through a file or a database. */
export function readStart(from: unknown): Checkpoint {
  const height = typeof from === 'bigint' ? Number(from) : from;
  if (Number.isSafeInteger(height) && Number(height) >= 0) return checkpointBelow(Number(height));
  const version = (from as { version?: unknown } | null)?.version;
  if (version === 1 && isWellFormed(from as Checkpoint)) return from as Checkpoint;
  if (Number(version) > 1) {
    throw new MillraceError('UNSUPPORTED', 'from is a checkpoint of a newer Millrace');
  }
  throw new MillraceError('INVALID_ARGUMENT', 'from must be a height or a whole checkpoint', {
    hint: typeof from === 'string' ? 'It is text: parse it first.' : undefined,
  });
}
