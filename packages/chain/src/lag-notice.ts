import { ANY_HASH } from './checkpoint.js';
import type { CursorContext } from './cursor-context.js';
import type { BlockLink } from './source.js';

/** `liveHeight` is how far the subscriber has read the live view, or -1 if it has not. */
export type CheckLag = (liveHeight: number) => void;

/** Gives a check that sends one notice each time that the server falls behind the subscriber. */
export function createLagNotice<T extends object, Header extends BlockLink>({
  settings,
  tracker,
  delivered,
}: CursorContext<T, Header>): CheckLag {
  const { stream, notify, reorgWindow } = settings;
  let isBehind = false;

  return (liveHeight) => {
    const top = delivered.top();
    const reached = Math.max(top.number, liveHeight);
    // Before its first block a stream has no hash. A `from` just above the head is then awaited
    // quietly, but one far above it suggests the wrong network.
    const tolerance = top.hash === ANY_HASH ? reorgWindow : 0;
    const wasBehind = isBehind;
    isBehind = tracker.height() < reached - tolerance;
    if (!isBehind || wasBehind) return;
    const message = `the server is at block ${tracker.height()}, behind ${reached}`;
    notify({ type: 'info', stream, message });
  };
}
