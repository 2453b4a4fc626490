import type { BlockdaemonEvents } from '@millrace/blockdaemon/events';
import type { Option } from 'commander';
import { map, type Observable, share } from 'rxjs';
import type { Flags } from '../flags.js';
import { recordLine } from '../format.js';
import type { Entry } from '../print.js';
import { option, type Provider } from '../provider.js';
import { list } from '../values.js';

interface EventFlags {
  readonly target?: string;
  readonly baseUrl?: string;
  readonly protocol: string;
  readonly network?: string;
  readonly address?: string[];
  readonly eventType?: string[];
}

/** An event is acknowledged once its line has been written, so one that was not is sent again. */
function printEvents(client: BlockdaemonEvents, { bigints }: Flags): Observable<Entry> {
  const pendingAcks: (() => void)[] = [];
  /** Of lines that are written together only the last is told, so it acknowledges them all. */
  function acknowledgeUpTo(last: () => void): void {
    const due = pendingAcks.splice(0, pendingAcks.indexOf(last) + 1);
    for (const ack of due) ack();
  }
  return client.deliveries().pipe(
    // `--count` unsubscribes before its last line is written, whose `ack` still needs the socket.
    share({ resetOnRefCountZero: false }),
    map(({ value, ack }) => {
      pendingAcks.push(ack);
      return { line: recordLine(value, bigints), onWritten: () => acknowledgeUpTo(ack) };
    }),
  );
}

const targetOption = (): Option =>
  option('--target <id>', 'the id of a WebSocket target').makeOptionMandatory();

export const blockdaemonEvents: Provider<BlockdaemonEvents, EventFlags> = {
  name: 'blockdaemon-events',
  description: "Blockdaemon's Event Streaming, with the key in BLOCKDAEMON_API_KEY",
  options: () => [option('--base-url <url>', "replaces Blockdaemon's host")],
  async open({ flags: { target, baseUrl }, connection, secret }) {
    const { createBlockdaemonEvents } = await import('@millrace/blockdaemon/events');
    const apiKey = secret('BLOCKDAEMON_API_KEY');
    return createBlockdaemonEvents({ ...connection, apiKey, target, baseUrl });
  },
  commands: [
    {
      usage: 'stream',
      description: "print a target's events, and acknowledge each once it is written",
      options: () => [targetOption()],
      example: '--target e89d7256-…',
      output: (client, { flags }) => printEvents(client, flags),
    },
    {
      usage: 'create-target <name>',
      description: 'print the target of that name, which is made if there is none',
      example: 'deposits',
      records: (client, [name = '']) => client.createTarget({ name }),
    },
    {
      usage: 'create-rule <name>',
      description: 'make a rule, or add addresses or event types to the one of that name',
      options: () => [
        targetOption(),
        option('--protocol <name>', 'the chain, such as bitcoin').makeOptionMandatory(),
        option('--network <name>', 'its network (default: mainnet)'),
        option('--address <addresses>', 'events that involve these, between commas', list),
        option('--event-type <types>', 'or events of these types, such as block,reorg', list),
      ],
      example: 'wallets --target e89d7256-… --protocol ethereum --address 0x28c6…',
      records: (client, [name = ''], { protocol, network, address, eventType }) =>
        client.createRule({ name, protocol, network, addresses: address, eventTypes: eventType }),
    },
  ],
};
