import type { Coinbase, CoinbaseCredentials } from '@millrace/coinbase';
import { mergeAll } from 'rxjs';
import { option, type Provider, urlOption } from '../provider.js';
import { eachSymbol, marketCommands, type MarketFlags } from './markets.js';

interface CoinbaseFlags extends MarketFlags {
  readonly restUrl?: string;
  readonly signed?: boolean;
}

function readCredentials(secret: (name: string) => string): CoinbaseCredentials {
  return {
    key: secret('COINBASE_API_KEY'),
    secret: secret('COINBASE_API_SECRET'),
    passphrase: secret('COINBASE_API_PASSPHRASE'),
  };
}

export const coinbase: Provider<Coinbase, CoinbaseFlags> = {
  name: 'coinbase',
  description: "Coinbase Exchange's market data",
  options: () => [
    urlOption("replaces Coinbase's feed"),
    option('--rest-url <url>', "replaces Coinbase's REST host"),
    option(
      '--signed',
      'sign with COINBASE_API_KEY, COINBASE_API_SECRET and COINBASE_API_PASSPHRASE',
    ),
  ],
  async open({ flags: { url, restUrl, signed }, connection, secret }) {
    const { createCoinbase } = await import('@millrace/coinbase');
    const credentials = signed ? readCredentials(secret) : undefined;
    return createCoinbase({ ...connection, url, restUrl, credentials });
  },
  commands: [
    ...marketCommands(['BTC-USD', 'ETH-USD']),
    {
      usage: 'full <symbol...>',
      description: 'stream every order event',
      example: 'BTC-USD --signed',
      records: (client, args) => eachSymbol(args, (symbol) => client.full(symbol)),
    },
    {
      usage: 'products',
      description: 'list the markets',
      example: '',
      records: (client) => client.products().pipe(mergeAll()),
    },
  ],
};
