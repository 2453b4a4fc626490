import { invalidArgument } from '@millrace/core/internal';
import { requireHeap, requireOptions, requireText } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { createHttp, type HttpOptions, type HttpResponse, type HttpSettings } from '@millrace/http';
import { map } from 'rxjs';
import { DEFAULT_MAX_BYTES } from '../ipc/header.js';
import { parseCsv } from '../text/csv.js';
import { parseDocuments, refuseHtml } from '../text/json.js';
import { expressionOf } from '../text/literal.js';
import { signalled } from '../values/errors.js';
import { decodeText, encodeText, hexOf } from '../values/utf8.js';
import { applyCodec, type Request, toCall } from './query.js';

export interface KdbHttpOptions
  extends HttpSettings, Pick<HttpOptions, 'auth' | 'headers' | 'secrets'> {
  /** The server's root, such as `http://host:5000`. */
  readonly baseUrl: string;
  /**
   * `'json'` asks `/.json?`, and `'csv'` asks `/q.csv?`, which gives only tables. Default `'json'`.
   */
  readonly format?: 'json' | 'csv' | undefined;
  /** The largest reply, after decompression. Default 256 MiB. */
  readonly maxResponseBytes?: number | undefined;
}

export interface KdbHttp {
  readonly request: Request;
  /** Final: fails unanswered requests with `CLOSED`. */
  readonly close: () => void;
}

/** A table comes as one row to a line, so a lone object is a table of one row. */
function parseJsonReply(text: string): unknown {
  const documents = parseDocuments(text);
  return documents.length === 1 && !c.isObject(documents[0]) ? documents[0] : documents;
}

const FORMATS = {
  json: { path: '.json', parse: parseJsonReply },
  csv: { path: 'q.csv', parse: parseCsv },
};

/** `encodeURIComponent` will not do, because q text need not be UTF-8. */
function percentEncode(expression: string): string {
  return expression.replace(/[^\w.-]+/g, (run) => hexOf(encodeText(run)).replace(/../g, '%$&'));
}

/** A q error comes as HTTP 400, with a body of `'type` or `{"error":"type"}`. */
function throwIfSignalled({ status, body }: HttpResponse): void {
  if (status !== 400) return;
  if (typeof body === 'string' && body.startsWith("'")) throw signalled(body.slice(1).trim(), 400);
  if (c.isObject(body) && typeof body.error === 'string') throw signalled(body.error, 400);
}

/** Queries a kdb+ process through its built-in web server. */
export function createKdbHttp(given: KdbHttpOptions): KdbHttp {
  requireOptions(given, 'baseUrl');
  const { format = 'json', ...options } = given;
  if (!Object.hasOwn(FORMATS, format)) throw invalidArgument("format must be 'json' or 'csv'");
  const baseUrl = requireText('baseUrl', options.baseUrl);
  // The whole query string is evaluated, so anything already there would run as code.
  if (baseUrl.includes('?')) {
    throw invalidArgument("baseUrl must be the server's root, with no query");
  }
  const { path, parse } = FORMATS[format];
  const { maxResponseBytes = DEFAULT_MAX_BYTES } = options;
  const http = createHttp({ ...options, baseUrl, maxResponseBytes });

  function read(body: Uint8Array): unknown {
    requireHeap('The reply', body.length);
    const text = decodeText(body);
    refuseHtml(text);
    return parse(text);
  }

  return {
    close: http.close,
    request(query, args, settings = {}) {
      const call = toCall(query, args, settings);
      const { codec, timeoutMs, repeatable = false } = settings;
      return http
        .request({
          url: `${path}?${percentEncode(expressionOf(call.query, call.args))}`,
          parse: 'bytes',
          check: throwIfSignalled,
          codec: c.codec('result', (body) => applyCodec(read(body as Uint8Array), codec)),
          untilReady: false,
          timeoutMs,
          repeatable,
        })
        .pipe(map(({ body }) => body));
    },
  };
}
