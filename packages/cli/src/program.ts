import { existsSync, readFileSync } from 'node:fs';
import { Command } from 'commander';
import { allium } from './commands/allium.js';
import { bitfinex } from './commands/bitfinex.js';
import { blockdaemon } from './commands/blockdaemon.js';
import { blockdaemonEvents } from './commands/blockdaemon-events.js';
import { coinbase } from './commands/coinbase.js';
import { evm } from './commands/evm.js';
import { kdb } from './commands/kdb.js';
import { addReplay } from './commands/replay.js';
import { bittrex, signalr } from './commands/signalr.js';
import { addRecord, addWatch } from './commands/watch.js';
import { EXIT_CODE_HELP } from './exit-codes.js';
import { addExamples } from './flags.js';
import { addProvider } from './provider.js';

const DESCRIPTION = `Realtime sockets as JSON Lines. Records go to stdout, status and progress to stderr.
In a URL, header, message or argument, {env:NAME} stands for a variable, which is then masked.`;

/** The manifest is one folder up in `@millrace/cli`, and two in `millrace`. */
function readVersion(): string {
  const near = new URL('../package.json', import.meta.url);
  const manifest = existsSync(near) ? near : new URL('../../package.json', import.meta.url);
  return (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
}

/** Commander quotes what it does not know, and a URL or an option's value may hold a key. */
function withoutKeys(message: string): string {
  return message
    .replace(/unknown command '\w+:\/\/.*/s, 'a URL needs a command: millrace watch <url>\n')
    .replace(/(unknown option '[^=]*)=.*'/s, "$1'");
}

/** The whole command tree. A provider's code is loaded only when one of its commands runs. */
export function createProgram(): Command {
  const program = new Command('millrace')
    .description(DESCRIPTION)
    .version(readVersion())
    .enablePositionalOptions()
    .showHelpAfterError('Add --help for the options and examples.')
    .configureOutput({
      outputError: (message, write) => write(`millrace: ${withoutKeys(message)}`),
    })
    .exitOverride();

  program.commandsGroup('Any socket:');
  addWatch(program);
  addRecord(program);
  addReplay(program);
  program.commandsGroup('Providers:');
  addProvider(program, evm);
  addProvider(program, allium);
  addProvider(program, blockdaemon);
  addProvider(program, blockdaemonEvents);
  addProvider(program, bitfinex);
  addProvider(program, coinbase);
  addProvider(program, signalr);
  addProvider(program, bittrex);
  addProvider(program, kdb);

  program.commandsGroup('Help:').helpCommand(true);
  addExamples(
    program,
    `watch wss://example.com/feed --send '{"subscribe":"prices"}'`,
    'evm blocks --url wss://node.example.com --from 19000000',
    'coinbase trades BTC-USD ETH-USD --record trades.jsonl',
    'replay trades.jsonl --serve',
  );
  program.addHelpText('after', `\n${EXIT_CODE_HELP}`);
  return program;
}
