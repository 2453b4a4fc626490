import { createAllium } from '@millrace/allium';
import { createBitfinex } from '@millrace/bitfinex';
import { createBlockdaemon } from '@millrace/blockdaemon';
import { createBlockdaemonEvents } from '@millrace/blockdaemon/events';
import { createCoinbase } from '@millrace/coinbase';
import { createSocket } from '@millrace/core';
import { createEvm } from '@millrace/evm';
import { createGitHub } from '@millrace/github';
import { createHttp } from '@millrace/http';
import { createJira } from '@millrace/jira';
import { createKdbHttp, createKdbJsonFeed, createKdbWebSocket } from '@millrace/kdb';
import { createKdb } from '@millrace/kdb/node';
import { createRelayClient } from '@millrace/relay/client';
import { createSignalR } from '@millrace/signalr';
import { createBittrex } from '@millrace/signalr/bittrex';
import { createSlack, createSlackWebhook } from '@millrace/slack';
import type { Observable } from 'rxjs';

/** Valid as a path segment, a header, a password and base64, so that every client can carry it. */
export const KEY = 'Planted7Key9Qx2Zr4Vb6Nm8';

export interface Entry {
  readonly over: 'socket' | 'http' | 'tcp';
  readonly create: (options?: any) => any;
  /** The least that points it at `url` with `key`, each where its users would put it. */
  readonly options: (url: string, key: string) => Record<string, any>;
  readonly use: (client: any) => Observable<unknown>;
}

const inHeader = (url: string, key: string) => ({ url, headers: { 'x-api-key': key } });
const asPassword = (password: string) => ({ auth: { username: 'me', password } });
const allium = (baseUrl: string, apiKey: string) => ({ baseUrl, apiKey });
const blockdaemon = (baseUrl: string, apiKey: string) => ({
  baseUrl,
  apiKey,
  protocol: 'ethereum',
});
const blockdaemonEvents = (baseUrl: string, apiKey: string) => ({ baseUrl, apiKey, target: 'id' });
const kdb = (url: string, key: string) => ({ url, ...asPassword(key) });
const query = (client: any) => client.request('1+1');

const entry = (
  over: Entry['over'],
  create: Entry['create'],
  options: Entry['options'],
  use: Entry['use'],
): Entry => ({ over, create, options, use });

/** Every public client, once for each way in which it reaches a server. */
export const CLIENTS = {
  socket: entry('socket', createSocket, inHeader, (it) => it.messages$),
  evm: entry('socket', createEvm, inHeader, (it) => it.subscribe('newHeads')),
  'evm request': entry('socket', createEvm, inHeader, (it) => it.request('eth_chainId')),
  allium: entry('socket', createAllium, allium, (it) => it.blocks$),
  'allium request': entry('socket', createAllium, allium, (it) =>
    it.request({ method: 'POST', path: '/api/v1/x', body: {} }),
  ),
  'allium REST': entry('http', createAllium, allium, (it) =>
    it.request({ method: 'GET', path: '/api/v1/x', over: 'http' }),
  ),
  blockdaemon: entry(
    'socket',
    createBlockdaemon,
    (url, key) => ({ ...blockdaemon(url, key), backfill: false }),
    (it) => it.blocks$,
  ),
  'blockdaemon events': entry('socket', createBlockdaemonEvents, blockdaemonEvents, (it) =>
    it.deliveries(),
  ),
  'blockdaemon events REST': entry('http', createBlockdaemonEvents, blockdaemonEvents, (it) =>
    it.createTarget({ name: 'app' }),
  ),
  bitfinex: entry('socket', createBitfinex, inHeader, (it) => it.ticker('tBTCUSD')),
  coinbase: entry(
    'socket',
    createCoinbase,
    (url, key) => ({ url, credentials: { key, secret: key, passphrase: key } }),
    (it) => it.ticker('BTC-USD'),
  ),
  'coinbase REST': entry(
    'http',
    createCoinbase,
    (url, key) => ({ url, secrets: [key] }),
    (it) => it.products(),
  ),
  signalr: entry(
    'socket',
    createSignalR,
    (url, key) => ({ ...inHeader(url, key), hub: 'Feed' }),
    (it) => it.request('Ask'),
  ),
  bittrex: entry('socket', createBittrex, inHeader, (it) => it.summaryState()),
  kdb: entry('tcp', createKdb, kdb, query),
  'kdb WebSocket': entry('socket', createKdbWebSocket, kdb, query),
  'kdb JSON': entry(
    'socket',
    createKdbWebSocket,
    (url, key) => ({ ...kdb(url, key), format: 'json' }),
    query,
  ),
  'kdb feed': entry('socket', createKdbJsonFeed, kdb, (it) => it.subscribe('trade')),
  'kdb HTTP': entry(
    'http',
    createKdbHttp,
    (baseUrl, key) => ({ baseUrl, ...asPassword(key) }),
    query,
  ),
  relay: entry('socket', createRelayClient, inHeader, (it) => it.stream('ticks')),
  'slack events': entry(
    'socket',
    createSlack,
    (baseUrl, appToken) => ({ baseUrl, appToken }),
    (it) => it.events$,
  ),
  slack: entry(
    'http',
    createSlack,
    (baseUrl, token) => ({ baseUrl, token }),
    (it) => it.request('auth.test'),
  ),
  'slack webhook': entry(
    'http',
    createSlackWebhook,
    (url, key) => ({ url: `${url}/services/T1/B1/${key}` }),
    (it) => it.post('hi'),
  ),
  http: entry(
    'http',
    createHttp,
    (baseUrl, bearer) => ({ baseUrl, auth: { bearer } }),
    (it) => it.request({ url: '/x' }),
  ),
  github: entry(
    'http',
    createGitHub,
    (baseUrl, token) => ({ baseUrl, token }),
    (it) => it.repository('a/b'),
  ),
  jira: entry(
    'http',
    createJira,
    (baseUrl, token) => ({ baseUrl, token, email: 'me@example.com' }),
    (it) => it.projects(),
  ),
} satisfies Record<string, Entry>;

export type Name = keyof typeof CLIENTS;

export const NAMES = Object.keys(CLIENTS) as Name[];
export const namesOver = (over: Entry['over']) =>
  NAMES.filter((name) => CLIENTS[name].over === over);
