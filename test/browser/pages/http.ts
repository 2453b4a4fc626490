import { createHttp, type HttpOptions } from '@millrace/http';
import { map } from 'rxjs';
import { run, tell } from './report.js';

run((options: HttpOptions & { post?: object }) => {
  const http = createHttp(options);
  const responses$ = options.post
    ? http.request({ url: '/echo', body: options.post })
    : http.poll(
        { url: '/count' },
        { intervalMs: 20, onRetry: ({ error }) => tell('notice', error.code) },
      );
  return [responses$.pipe(map(({ body }) => body))];
});
