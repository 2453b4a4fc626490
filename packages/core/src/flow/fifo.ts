/** A queue whose `shift` stays cheap at any length, which an array's does not. */
export interface Fifo<T> {
  readonly size: () => number;
  readonly push: (item: T) => void;
  readonly peek: () => T | undefined;
  readonly shift: () => T | undefined;
  /** Empties the queue and returns what it held. */
  readonly drain: () => T[];
}

/** The slots of shifted items are freed once they are this many, and half of the array. */
const COMPACT_AT = 1024;

export function createFifo<T>(): Fifo<T> {
  let items: (T | undefined)[] = [];
  let head = 0;
  return {
    size: () => items.length - head,
    push(item) {
      items.push(item);
    },
    peek: () => items[head],
    shift() {
      if (head === items.length) return undefined;
      const item = items[head];
      items[head] = undefined;
      head++;
      if (head >= COMPACT_AT && head * 2 >= items.length) {
        items = items.slice(head);
        head = 0;
      }
      return item;
    },
    drain() {
      const held = items.slice(head) as T[];
      items = [];
      head = 0;
      return held;
    },
  };
}
