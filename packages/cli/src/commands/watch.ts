// `millrace watch` and `millrace record`, which print the frames of any WebSocket.
import { createInterface } from 'node:readline';
import { createSocket, type Frame, inflateFrame, type Socket } from '@millrace/core';
import type { Command } from 'commander';
import { EMPTY, map, merge, Observable } from 'rxjs';
import { addCommonOptions, addExamples, type Flags, recordOption } from '../flags.js';
import { frameLine } from '../format.js';
import type { Entry } from '../print.js';
import { type Invocation, run } from '../run.js';
import { list, repeated } from '../values.js';

interface WatchFlags extends Flags {
  readonly send?: string[];
  readonly stdin?: boolean;
  readonly subprotocol?: string[];
  readonly inflate?: boolean;
  readonly raw?: boolean;
}

/** Sends each line of stdin. The end of the input does not end the watch: replies may follow. */
function sendInput(socket: Socket<Frame>): Observable<never> {
  return new Observable((subscriber) => {
    const input = createInterface({ input: process.stdin, crlfDelay: Infinity });
    input.on('line', (line) => {
      try {
        if (line) socket.send(line.replace(/^\ufeff/, ''));
      } catch (error) {
        subscriber.error(error);
      }
    });
    input.on('close', () => subscriber.complete());
    return () => {
      input.close();
      process.stdin.destroy();
    };
  });
}

function openSocket({ args, flags, connection }: Invocation<WatchFlags>): Socket<Frame> {
  const { send: greetings = [], subprotocol, inflate } = flags;
  return createSocket<Frame>({
    ...connection,
    url: args,
    protocols: subprotocol,
    parse: (frame) => (inflate && typeof frame !== 'string' ? inflateFrame(frame) : frame),
    handshake({ send }) {
      for (const greeting of greetings) send(greeting);
    },
  });
}

function printFrames(socket: Socket<Frame>, { flags }: Invocation<WatchFlags>): Observable<Entry> {
  const isAtTerminal = process.stdin.isTTY && process.stdout.isTTY;
  const sendsInput = flags.stdin ?? isAtTerminal;
  const input$ = sendsInput ? sendInput(socket) : EMPTY;
  return merge(socket.messages$, input$).pipe(
    map((frame) => ({ line: frameLine(frame, flags.raw) })),
  );
}

function watch(url: string, flags: WatchFlags): Promise<void> {
  return run({ args: [url], flags }, { open: openSocket, output: printFrames });
}

function addSocketOptions(command: Command): void {
  command
    .option('-s, --send <message>', 'send this on every connection; may be repeated', repeated)
    .option('-i, --stdin', 'send each line of stdin (default: only at a terminal)')
    .option('--no-stdin', 'leave stdin alone')
    .option('--subprotocol <name>', 'offer a subprotocol; may be repeated', list)
    .option('--inflate', 'inflate binary frames: gzip, zlib or raw deflate')
    .option('--raw', 'print text as it came, and not as JSON');
  addCommonOptions(command);
}

export function addWatch(program: Command): void {
  const command = program.command('watch <url>').description('print the messages of any WebSocket');
  addSocketOptions(command);
  command.addOption(recordOption());
  addExamples(
    command,
    `watch wss://example.com/feed --send '{"subscribe":"prices"}'`,
    `watch wss://example.com/feed -H 'Authorization: Bearer {env:TOKEN}'`,
    `watch ws://127.0.0.1:8545 -n 1 -s '{"jsonrpc":"2.0","id":1,"method":"eth_chainId"}'`,
  );
  command.action(watch);
}

export function addRecord(program: Command): void {
  const command = program
    .command('record <url> <file>')
    .description('watch, and write the traffic to a recording');
  addSocketOptions(command);
  addExamples(
    command,
    `record wss://example.com/feed feed.jsonl -s '{"subscribe":"prices"}' --duration 1m`,
    'coinbase trades BTC-USD --record trades.jsonl',
  );
  command.action((url: string, file: string, flags: WatchFlags) =>
    watch(url, { ...flags, record: file }),
  );
}
