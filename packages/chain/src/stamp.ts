// A trick for speed, on the path of every record. `checkpointOf` must find a record's checkpoint,
// which users must not see among its fields. A `WeakMap` would do, but its entries are costly for
// the garbage collector, so the checkpoint goes in a private field of the record itself. Copying and
// stamping a log takes about 0.25 µs this way and 1.3 µs with a `WeakMap` (Node 20, x64).
// Measure it with `pnpm bench stamp`.
import type { Checkpoint } from './checkpoint.js';

/** Its constructor returns the given object as `this`, so a subclass puts its fields on that object. */
// eslint-disable-next-line @typescript-eslint/no-extraneous-class
class GivenObject {
  constructor(value: object) {
    return value;
  }
}

class Stamp extends GivenObject {
  readonly #checkpoint: () => Checkpoint;

  constructor(value: object, checkpoint: () => Checkpoint) {
    super(value);
    this.#checkpoint = checkpoint;
  }

  static read(value: object): Checkpoint | undefined {
    return #checkpoint in value ? value.#checkpoint() : undefined;
  }
}

/** Gives the same object, from which `readStamp` can now get the checkpoint. */
export function withCheckpoint<T extends object>(value: T, checkpoint: () => Checkpoint): T {
  new Stamp(value, checkpoint);
  return value;
}

export const readStamp = (value: object): Checkpoint | undefined => Stamp.read(value);
