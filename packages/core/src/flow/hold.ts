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

/** A hold that a consumer has taken, and has yet to release. */
export interface TakenHold {
  readonly hold: Hold;
  readonly release: (handled: boolean) => void;
}

export function takeHold(hold: Hold): TakenHold {
  return { hold, release: hold() };
}

/** Releases these holds and empties the list. */
export function releaseAll(taken: TakenHold[], handled: boolean): void {
  if (taken.length === 0) return;
  for (const { release } of taken.splice(0)) release(handled);
}

/** Makes one hold on all the values that a result was made from. */
export function combineHolds(taken: readonly TakenHold[]): Hold {
  const holds = taken.map(({ hold }) => hold);
  const provisionals = holds.flatMap(({ provisional }) => provisional ?? []);
  const provisional = provisionals.length > 0 ? takingAll(provisionals) : undefined;
  return Object.assign(takingAll(holds), { provisional });
}

/** Makes a hold that takes all of these, and releases them together. */
function takingAll(holds: readonly Hold[]): Hold {
  return () => {
    const taken = holds.map(takeHold);
    return (handled) => releaseAll(taken, handled);
  };
}
