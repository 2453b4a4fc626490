import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { EMPTY, take } from 'rxjs';
import { onTestFinished } from 'vitest';

import { CLIENTS, type Name } from './clients.fixture.js';
import { frame, ipcResponse } from './server.fixture.js';

/** Uses a client once, without retries, and gives all that it told its user. */
export async function useOnce(name: Name, options: Record<string, any>) {
  const { create, use, over } = CLIENTS[name];
  const retry = { maxRetries: 0 };
  const client = owned(
    create({ ...options, retry, ...(over !== 'tcp' && { http: { ...options.http, retry } }) }),
  );
  const statuses = watch<any>(client.status$ ?? EMPTY).values;
  const notices = watch<any>(client.notices$ ?? EMPTY).values;
  const { values, ended } = watch<any>(use(client).pipe(take(1)));
  const error: any = await ended;
  return { client, statuses, notices, values, error };
}

export function temporaryFile() {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-input-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, 'file');
}

/** The id in a client's frame, as JSON. */
const idOf = (message: Buffer) => /"(?:id|I)":("?\d+"?)/.exec(String(message))?.[1] ?? 'null';

type Refuse = (id: string, words: string, data: string) => string | Buffer;

const jsonRpc: Refuse = (id, words, data) =>
  `{"id":${id},"error":{"code":-32000,"message":"${words}","data":${data}}}`;
const hub: Refuse = (id, words, data) =>
  `{"I":"${id.replaceAll('"', '')}","E":"${words}","H":true,"D":${data},"S":${data}}`;
const signal: Refuse = (_, words) => ipcResponse(Buffer.from(`\x80${words}\0`, 'latin1'));

/** How each protocol refuses a call or a subscription, in its own `words` and with more `data`. */
const REFUSALS = {
  evm: jsonRpc,
  'evm request': jsonRpc,
  blockdaemon: jsonRpc,
  allium: (_, words, data) => `{"type":"error","message":"${words}","data":${data}}`,
  'allium request': (id, words, data) =>
    `{"id":${id},"status":"error","data":{"message":"${words}","more":${data}}}`,
  bitfinex: (_, words) =>
    `{"event":"error","code":10300,"msg":"${words}","channel":"ticker","symbol":"tBTCUSD"}`,
  coinbase: (_, words) => `{"type":"error","message":"Authentication Failed","reason":"${words}"}`,
  signalr: hub,
  bittrex: hub,
  kdb: signal,
  'kdb WebSocket': signal,
  'kdb JSON': (_, words) => `{"error":true,"msg":"${words}"}`,
  // The data's members become the error's own, as a relay's details do.
  relay: (id, words, data) =>
    `{"id":${id},"error":{"code":"SERVER_ERROR","message":"${words}","data":${data},${data.slice(1)}}`,
} satisfies Partial<Record<Name, Refuse>>;

export const REFUSING = Object.keys(REFUSALS) as (keyof typeof REFUSALS)[];

/** A script that refuses whatever the client asks. `data` is the text of a JSON object. */
export function refusing(
  name: keyof typeof REFUSALS,
  words: string,
  data: string,
  toBytes = (reply: string | Buffer): Buffer => frame(reply),
) {
  return {
    onMessage(message: Buffer) {
      // Bitfinex's client waits for this before it subscribes.
      const conf = /"event":"conf","flags":(\d+)/.exec(String(message));
      if (conf) return frame(`{"event":"conf","status":"OK","flags":${conf[1]}}`);
      const reply = REFUSALS[name](idOf(message), words, data);
      return name === 'kdb' ? (reply as Buffer) : toBytes(reply);
    },
  };
}
