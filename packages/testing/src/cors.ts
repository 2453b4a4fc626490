import type { RequestListener } from 'node:http';

const LOOPBACK_ORIGIN = /^https?:\/\/(localhost|127(\.\d+){3}|\[::1\])(:\d+)?$/;

/** Lets pages served from loopback call `listener`, as browser tests need to. */
export function allowLoopbackPages(listener: RequestListener): RequestListener {
  return (request, response) => {
    const { origin = '', 'access-control-request-method': method } = request.headers;
    if (LOOPBACK_ORIGIN.test(origin)) {
      response.setHeader('access-control-allow-origin', origin);
      response.setHeader('access-control-allow-credentials', 'true');
      response.setHeader('access-control-expose-headers', 'retry-after, etag, link');
      if (request.method === 'OPTIONS' && method) {
        response.setHeader('access-control-allow-methods', method);
        response.setHeader(
          'access-control-allow-headers',
          request.headers['access-control-request-headers'] ?? '',
        );
        response.writeHead(204).end();
        return;
      }
    }
    listener(request, response);
  };
}
