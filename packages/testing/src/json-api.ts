import type { IncomingMessage, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { type Observable, Subject } from 'rxjs';
import { type ServerOptions, startServer, type TestServer } from './server.js';

/** An HTTP request as a simulator received it. */
export interface ApiRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers: IncomingMessage['headers'];
  readonly text: string;
}

export interface ApiAnswer {
  readonly status: number;
  /** A string is sent as plain text, and anything else as JSON. */
  readonly body?: unknown;
  readonly headers?: Readonly<Record<string, string>>;
}

/** What the simulators of JSON APIs, such as Slack's, GitHub's and Jira's, have in common. */
export interface ApiSimulator {
  /** `http://127.0.0.1:port` */
  readonly baseUrl: string;
  /** Each request, once it has been answered. */
  readonly requests$: Observable<ApiRequest & { readonly status: number }>;
  /** Gives these answers to the next requests, in turn, without acting on them. */
  readonly answerNext: (...answers: readonly ApiAnswer[]) => void;
  readonly close: () => Promise<void>;
}

export type Fields = Record<string, unknown>;

/** Parses a JSON object or array. Any other text gives `undefined`. */
export function readFields(json: string): Fields | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return typeof value === 'object' && value ? (value as Fields) : undefined;
  } catch {
    return undefined;
  }
}

function write(response: ServerResponse, { status, body = '', headers }: ApiAnswer): void {
  const isText = typeof body === 'string';
  const type = isText ? 'text/plain' : 'application/json; charset=utf-8';
  response.writeHead(status, { 'content-type': type, ...headers });
  response.end(isText ? body : JSON.stringify(body));
}

/**
 * The HTTP side of a simulator: `handle` answers each request that has no scripted answer. `api`
 * is the part that users see, and `server` is for the simulator's own sockets.
 */
export async function startJsonApi(
  handle: (request: ApiRequest) => ApiAnswer,
  options: ServerOptions,
): Promise<{ api: ApiSimulator; server: TestServer }> {
  const scripted: ApiAnswer[] = [];
  const answered = new Subject<ApiRequest & { status: number }>();

  async function serve(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const { method = '', headers } = incoming;
    const url = new URL(server.baseUrl + (incoming.url ?? '/'));
    const request = { method, url, headers, text: await text(incoming) };
    const answer = scripted.shift() ?? handle(request);
    write(response, answer);
    answered.next({ ...request, status: answer.status });
  }

  const server = await startServer({
    ...options,
    onRequest(request, response) {
      serve(request, response).catch(() => response.destroy());
    },
  });
  const api: ApiSimulator = {
    baseUrl: server.baseUrl,
    close: server.close,
    requests$: answered.asObservable(),
    answerNext(...answers) {
      scripted.push(...answers);
    },
  };
  return { api, server };
}
