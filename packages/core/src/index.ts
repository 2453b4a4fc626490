export type {
  BadFrameNotice,
  Client,
  CorrectionNotice,
  DroppedNotice,
  GapNotice,
  InfoNotice,
  Notice,
  ProgressNotice,
  ReorgNotice,
  Status,
} from './client.js';
export { type AnyCodec, type Codec, decodeValue } from './codecs/codec.js';
export { type ErrorCode, type ErrorDetails, MillraceError } from './errors.js';
export type { BufferOptions } from './flow/backlog.js';
export {
  type BatchOptions,
  boundedConcatBatch,
  boundedConcatMap,
} from './flow/bounded-concat-map.js';
export { iterate } from './flow/iterate.js';
export type { PacedStream } from './flow/paced-stream-type.js';
export type { Rate } from './flow/rate.js';
export type { GapPolicy } from './gap.js';
export { parseJson, parseJsonVerbatim } from './json/parse.js';
export { stringifyJson } from './json/stringify.js';
export { parseTaggedJson, stringifyTaggedJson } from './json/tagged.js';
export { createRequestMux } from './multiplex/request-mux.js';
export type {
  RequestLimits,
  RequestMux,
  RequestMuxOptions,
  RequestOptions,
  RequestSpec,
} from './multiplex/request-options.js';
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
export type { Connection } from './socket/connection.js';
export { createSocket, type Socket } from './socket/create-socket.js';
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
export {
  type Frame,
  frameText,
  type Target,
  type Transport,
  type Wire,
  type WireEvents,
} from './socket/transport.js';
