export { requireAtLeast, requireOptions, requireText } from './arguments.js';
export type {
  BadFrameNotice,
  Client,
  DroppedNotice,
  GapNotice,
  InfoNotice,
  Notice,
  ProgressNotice,
  ReorgNotice,
  Status,
} from './client.js';
export { type Codec, decodeValue } from './codecs/codec.js';
export { asMillraceError, type ErrorCode, type ErrorDetails, MillraceError } from './errors.js';
export type { BufferOptions } from './flow/backlog.js';
export {
  type BatchOptions,
  boundedConcatBatch,
  boundedConcatMap,
} from './flow/bounded-concat-map.js';
export type { Hold } from './flow/hold.js';
export { iterate } from './flow/iterate.js';
export {
  createRateLimiter,
  type RateLimiter,
  type RateLimiterOptions,
} from './flow/rate-limiter.js';
export type { Rate } from './flow/rate.js';
export { createValve, type Valve } from './flow/valve.js';
export { type GapPolicy, reportGap } from './gap.js';
export { requireHeap } from './heap.js';
export { parseJson, parseJsonVerbatim } from './json/parse.js';
export { stringifyJson } from './json/stringify.js';
export { parseTaggedJson, stringifyTaggedJson } from './json/tagged.js';
export { createRequestMux } from './multiplex/request-mux.js';
export type {
  RequestLimits,
  RequestMux,
  RequestMuxOptions,
  RequestSpec,
} from './multiplex/request-options.js';
export { createSharing, type Sharing } from './multiplex/sharing.js';
export { createSubscriptionMux } from './multiplex/subscription-mux.js';
export type {
  RouteId,
  StreamOptions,
  SubscriptionMux,
  SubscriptionMuxOptions,
  SubscriptionSpec,
} from './multiplex/subscription-options.js';
export { decode, type DecodeOptions } from './operators/decode.js';
export { inflate, inflateFrame, type InflateOptions } from './operators/inflate.js';
export {
  retryBackoff,
  type RetryBackoffOptions,
  type RetryOptions,
} from './operators/retry-backoff.js';
export { stallTimeout, type StallTimeoutOptions } from './operators/stall-timeout.js';
export { createRedactor, type Redactor } from './redactor.js';
export { parseRetryAfter } from './retry-after.js';
export { type ClientGroup, createClientGroup } from './socket/client-group.js';
export type { Connection } from './socket/connection.js';
export { createSocket, type Socket } from './socket/create-socket.js';
export { networkFailure } from './socket/failures.js';
export type {
  ConnectionOptions,
  Handshake,
  HeartbeatOptions,
  Resolvable,
  SocketOptions,
  SocketUrl,
  TlsOptions,
  TracedFrame,
  WebSocketConstructor,
} from './socket/options.js';
export { type ConnectionInfo, listConnections } from './socket/registry.js';
export type { ClientHandle } from './socket/reporter.js';
export { checkHeaders, resolve } from './socket/target.js';
export {
  type Frame,
  frameText,
  type Target,
  type Transport,
  type Wire,
  type WireEvents,
} from './socket/transport.js';
