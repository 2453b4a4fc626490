import { createKdbWebSocket, type KdbWebSocketOptions } from '@millrace/kdb';
import { catchError, EMPTY, repeat } from 'rxjs';
import { run, tell } from './report.js';

run((options: KdbWebSocketOptions & { query: string; args?: unknown[] }) => {
  const kdb = createKdbWebSocket(options);
  const answer$ = kdb.request(options.query, options.args).pipe(
    catchError(({ code }: { code: string }) => {
      tell('notice', code);
      return EMPTY;
    }),
  );
  return [answer$.pipe(repeat({ delay: 50 })), kdb];
});
