import { createKdbHttp, type KdbHttpOptions } from '@millrace/kdb';
import { run } from './report.js';

run((options: KdbHttpOptions & { query: string }) => [
  createKdbHttp(options).request(options.query),
]);
