export type { KdbAuth } from './client/connection.js';
export { createKdbHttp, type KdbHttp, type KdbHttpOptions } from './client/http.js';
export {
  createKdbJsonFeed,
  type KdbJsonFeed,
  type KdbJsonFeedOptions,
} from './client/json-feed.js';
export type { SubscribeOptions } from './client/tables.js';
export {
  createKdbWebSocket,
  type KdbWebSocket,
  type KdbWebSocketOptions,
} from './client/websocket.js';
export { deserialize, type DeserializeOptions } from './ipc/deserialize.js';
export { serialize, type SerializeOptions } from './ipc/serialize.js';
export {
  type Columns,
  type ColumnType,
  type InputRowOf,
  row,
  type RowOf,
  rows,
} from './values/columns.js';
export type {
  QAtom,
  QAtomOf,
  QDerived,
  QDict,
  QError,
  QLambda,
  QList,
  QNull,
  QPrimitive,
  QStorage,
  QTable,
  QType,
  QValue,
  QVector,
  QVectorOf,
} from './values/model.js';
export { type QPlain, type Row, toPlain, toRows } from './values/plain.js';
export { q, type QConstructors } from './values/q.js';
export type { QInputs } from './values/store.js';
