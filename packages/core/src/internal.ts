// What our own packages share. It is not public, and may change in any release.
export { requireCodec } from './arguments.js';
export { type Broadcast, createBroadcast } from './broadcast.js';
export { fromBase64, toBase64 } from './bytes.js';
export { dropOldest } from './drop-oldest.js';
export { invalidArgument } from './errors.js';
export { whenFinished } from './flow/deliveries.js';
export { within } from './codecs/mismatch.js';
export { prepared } from './codecs/prepared.js';
export { noticesBehind, probes } from './probes.js';
export { shareKeyText } from './multiplex/share-key.js';
export { createFailover } from './socket/failover.js';
export { createReporter } from './socket/reporter.js';
export { createSocketPool } from './socket/socket-pool.js';
export { webSocketTransport } from './socket/websocket-transport.js';
export { basicToken } from './userinfo.js';
