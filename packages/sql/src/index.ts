export type { Resume } from './changes.js';
export type { ColumnType, Columns, Row } from './columns.js';
export type { Database } from './database.js';
export { type SyncOptions, syncTables } from './sync-tables.js';
export type { Table } from './tables.js';
export type { Commit } from './writer.js';
