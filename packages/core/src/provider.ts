// What the author of a provider needs beyond the main entry point, and an application does not.
export { requireAtLeast, requireOptions, requirePaused, requireText } from './arguments.js';
export { asMillraceError } from './errors.js';
export { consumeDeliveries, type Delivery, iterateDeliveries } from './flow/deliveries.js';
export type { Hold } from './flow/hold.js';
export { type OpenPaced, pacedStream, pauseWhile } from './flow/paced-stream.js';
export {
  createRateLimiter,
  type RateLimiter,
  type RateLimiterOptions,
} from './flow/rate-limiter.js';
export { createValve, type Valve } from './flow/valve.js';
export { reportGap } from './gap.js';
export { requireHeap } from './heap.js';
export type { ShareKey } from './multiplex/share-key.js';
export { createSharing, type Sharing } from './multiplex/sharing.js';
export { createRedactor, type Redactor } from './redactor.js';
export { parseRetryAfter } from './retry-after.js';
export { type ClientGroup, createClientGroup } from './socket/client-group.js';
export { networkFailure } from './socket/failures.js';
export { explainRefusedKey, withHeaders } from './socket/keys.js';
export type { ClientHandle } from './socket/reporter.js';
export { checkHeaders, resolve } from './socket/target.js';
export { withShortcut } from './codecs/shortcut.js';
export { clampDelay } from './timers.js';
