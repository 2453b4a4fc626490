// A virtual clock of our own, since the test runner's takes many times as long over each timer.
import { setImmediate as nextTurn } from 'node:timers/promises';

interface Timer {
  at: number;
  readonly run: () => void;
  readonly everyMs: number | undefined;
}

/** Replaces the global timers, `Date.now`, `Math.random` and `fetch` until `restore` is called. */
export function installClock(fetch: unknown, random: () => number) {
  const real = { setTimeout, setInterval, clearTimeout, clearInterval, fetch: globalThis.fetch };
  const realNow = Date.now.bind(Date);
  const realRandom = Math.random.bind(Math);
  /** The next to fire is last. */
  const timers: Timer[] = [];
  let now = 1_700_000_000_000;

  function enqueue(timer: Timer) {
    timers.splice(timers.findLastIndex(({ at }) => at > timer.at) + 1, 0, timer);
    return timer;
  }

  function clear(timer: Timer) {
    const index = timers.indexOf(timer);
    if (index >= 0) timers.splice(index, 1);
  }

  Object.assign(globalThis, {
    setTimeout: (run: () => void, ms = 0) =>
      enqueue({ at: now + Math.max(0, ms), run, everyMs: undefined }),
    setInterval: (run: () => void, ms = 0) =>
      enqueue({ at: now + ms, run, everyMs: Math.max(1, ms) }),
    clearTimeout: clear,
    clearInterval: clear,
    fetch,
  });
  Date.now = () => now;
  Math.random = random;

  return {
    timerCount: () => timers.length,
    pass: async (ms: number) => {
      const end = now + ms;
      await nextTurn();
      while ((timers.at(-1)?.at ?? Infinity) <= end) {
        const timer = timers.pop()!;
        now = timer.at;
        if (timer.everyMs) enqueue(Object.assign(timer, { at: now + timer.everyMs }));
        timer.run();
        await nextTurn();
      }
      now = end;
    },
    restore: () => {
      Object.assign(globalThis, real);
      Date.now = realNow;
      Math.random = realRandom;
    },
  };
}
