/**
 * Lets a source learn when a value has been handled. A consumer that keeps the value beyond the
 * emission calls this, and later the result: with `false` if it gave the value up unhandled.
 */
export type Hold = () => (handled: boolean) => void;

/** A hold that a consumer has taken. */
export interface Receipt {
  readonly hold: Hold;
  readonly release: (handled: boolean) => void;
}

let offered: Hold | undefined;

/** Takes the hold of the value being emitted, if its source offers one. */
export function takeReceipt(): Receipt | undefined {
  return offered && { hold: offered, release: offered() };
}

export function emitWithHold<T>(deliver: (value: T) => void, value: T, hold?: Hold): void {
  const outer = offered;
  offered = hold;
  try {
    deliver(value);
  } finally {
    offered = outer;
  }
}

/** Releases these receipts and empties the list. */
export function settle(receipts: Receipt[], handled: boolean): void {
  if (receipts.length) for (const { release } of receipts.splice(0)) release(handled);
}

/** One hold on all the values that a result was made from. */
export function holdAll(receipts: readonly Receipt[]): Hold {
  return () => {
    const taken = receipts.map(({ hold }) => ({ hold, release: hold() }));
    return (handled) => settle(taken, handled);
  };
}
