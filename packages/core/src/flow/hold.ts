/**
 * Lets a source learn when a value has been handled. A consumer that keeps the value beyond the
 * emission calls this, and later the result: with `false` if it gave the value up unhandled.
 */
export interface Hold {
  (): (handled: boolean) => void;
  /**
   * Taken for a value that did not reach its consumer during the emission, and so was dropped or
   * delayed on the way. It can last ten seconds longer than the consumer's work, so the source
   * must go on delivering meanwhile. Default: such a value counts as handled.
   */
  readonly provisional?: (() => (handled: boolean) => void) | undefined;
}

/** A hold that a consumer has taken. */
export interface Receipt {
  readonly hold: Hold;
  readonly release: (handled: boolean) => void;
}

export const takeReceipt = (hold: Hold): Receipt => ({ hold, release: hold() });

/** Releases these receipts and empties the list. */
export function settle(receipts: Receipt[], handled: boolean): void {
  if (receipts.length) for (const { release } of receipts.splice(0)) release(handled);
}

/** One hold on all the values that a result was made from. */
export function holdAll(receipts: readonly Receipt[]): Hold {
  const holds = receipts.map(({ hold }) => hold);
  const provisionals = holds.flatMap(({ provisional }) => provisional ?? []);
  const combine = (parts: readonly Hold[]) => () => {
    const taken = parts.map(takeReceipt);
    return (handled: boolean) => settle(taken, handled);
  };
  return Object.assign(combine(holds), {
    provisional: provisionals.length ? combine(provisionals) : undefined,
  });
}
