export { createKdb, type Kdb, type KdbOptions } from './create-kdb.js';
export type { Published, PublishOptions } from './publish.js';
