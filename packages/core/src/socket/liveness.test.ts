import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { watchLiveness } from './liveness.js';

beforeEach(() => void vi.useFakeTimers({ now: 0 }));
afterEach(() => void vi.useRealTimers());

/** When the default settings give up on a link that dies at `diesAt`. */
function stallTime(diesAt: number, activity: (probesAnswered: number) => number) {
  let answered = 0;
  let stalledAt = NaN;
  vi.setSystemTime(0);
  watchLiveness(
    {},
    {
      activity: () => activity(answered),
      isExcused: () => false,
      probe(onSent) {
        if (Date.now() <= diesAt) answered++;
        onSent();
      },
      onStall() {
        stalledAt = Date.now();
      },
    },
  );
  vi.runAllTimers();
  return stalledAt;
}

it('notices within 30 s whenever a quiet or a busy link dies, and never before', () => {
  for (let diesAt = 0; diesAt < 60_000; diesAt += 250) {
    const quiet = stallTime(diesAt, (answered) => answered);
    const busy = stallTime(diesAt, () => Math.min(Date.now(), diesAt));
    expect(quiet - diesAt).toBeGreaterThan(10_000);
    expect(busy - diesAt).toBeGreaterThan(25_000);
    expect(Math.max(quiet, busy) - diesAt).toBeLessThan(30_000);
  }
});
