// A trick for speed: a record's checkpoint is kept in a private field on the record itself. That is
// as hidden as a `WeakMap` entry, and costs the garbage collector far less.
import type { Checkpoint } from './checkpoint.js';

/** Stands in for the object that it is given, so that a subclass puts its fields on that object. */
// eslint-disable-next-line @typescript-eslint/no-extraneous-class
class Adopter {
  constructor(value: object) {
    return value;
  }
}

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

export const readStamp = (value: object): Checkpoint | undefined => Stamp.read(value);
