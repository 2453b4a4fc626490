import { invalidArgument } from '@millrace/core/internal';
import type { HubCall, SignalR } from '@millrace/signalr';
import type { Bittrex } from '@millrace/signalr/bittrex';
import type { Option } from 'commander';
import { option, type Provider, urlOption } from '../provider.js';
import { jsonOrText } from '../values.js';
import { marketCommands, type MarketFlags } from './markets.js';

interface SignalRFlags {
  readonly hub: string;
  readonly call?: string;
}

const hubUrlOption = (): Option => urlOption('the address before /negotiate').makeOptionMandatory();
const EXAMPLE = '--url https://example.com/signalr';

function readCall(method: string | undefined, args: string[]): HubCall | undefined {
  if (method !== undefined) return { method, args: args.map(jsonOrText) };
  if (args.length > 0) throw invalidArgument('Arguments need a method to --call');
  return undefined;
}

export const signalr: Provider<SignalR, SignalRFlags> = {
  name: 'signalr',
  description: 'a hub of classic ASP.NET SignalR',
  options: () => [hubUrlOption(), option('--hub <name>', 'the hub').makeOptionMandatory()],
  async open({ flags: { url = [], hub }, connection }) {
    const { createSignalR } = await import('@millrace/signalr');
    return createSignalR({ ...connection, url, hub });
  },
  commands: [
    {
      usage: 'stream <method> [args...]',
      description: 'stream the arguments of each push of a method',
      options: () => [
        option('--call <method>', 'ask for the pushes by calling this with the args'),
      ],
      example: `updatePrice MSFT --call Subscribe --hub prices ${EXAMPLE}`,
      records: (client, [method = '', ...args], { call }) =>
        client.stream(method, { subscribe: readCall(call, args) }),
    },
    {
      usage: 'request <method> [args...]',
      description: 'make one hub call',
      example: `GetAllStocks --hub prices ${EXAMPLE}`,
      records: (client, [method = '', ...args]) => client.request(method, args.map(jsonOrText)),
    },
  ],
};

export const bittrex: Provider<Bittrex, MarketFlags> = {
  name: 'bittrex',
  description: "Bittrex's hub c2, for recordings: the exchange has closed",
  options: () => [hubUrlOption()],
  async open({ flags: { url = [] }, connection }) {
    const { createBittrex } = await import('@millrace/signalr/bittrex');
    return createBittrex({ ...connection, url });
  },
  commands: marketCommands(['USDT-BTC', 'USDT-ETH'], { hasHistory: true }).map((command) => ({
    ...command,
    example: `${command.example} --url http://127.0.0.1:9000/signalr`,
  })),
};
