import { type Command, Option } from 'commander';
import type { Limits } from './print.js';
import { duration, repeated, wholeNumber } from './values.js';

/** What every command that connects takes. */
export interface Flags extends Limits {
  /** Where a provider connects. */
  readonly url?: string[];
  readonly quiet?: boolean;
  readonly bigints?: 'number' | 'string';
  readonly header?: string[];
  readonly onGap?: 'notice' | 'error';
  readonly maxRetries?: number;
  readonly proxy?: string;
  readonly ca?: string;
  readonly record?: string;
  readonly overwrite?: boolean;
}

export function addLimitOptions(command: Command): void {
  command
    .optionsGroup('Output:')
    .option('-n, --count <n>', 'stop after this many lines', wholeNumber(1))
    .option('--duration <time>', 'stop after this long, such as 30s or 5m', duration);
}

/** Adds the options of `Flags` that every command which connects has, the limits included. */
export function addCommonOptions(command: Command): void {
  const onGap = new Option('--on-gap <policy>', 'what lost records do (default: notice)');
  addLimitOptions(command);
  command
    .option('-q, --quiet', 'report only losses, reorgs and errors on stderr')
    .option('--overwrite', 'let a recording replace a file that exists')
    .optionsGroup('Connection:')
    .option('-H, --header <line>', "a header, as 'Name: value'; may be repeated", repeated)
    .addOption(onGap.choices(['notice', 'error']))
    .option(
      '--max-retries <n>',
      'give up after this many retries in a row (default: 2 until the first connection, then no limit)',
      wholeNumber(0),
    )
    .option('--proxy <url>', 'connect through this HTTP proxy')
    .option('--ca <file>', 'trust these certificates, as PEM');
}

export function addExamples(command: Command, ...examples: string[]): void {
  const lines = examples.map((example) => `  millrace ${example}`);
  command.addHelpText('after', `\nExamples:\n${lines.join('\n')}`);
}

export function recordOption(): Option {
  const description = 'also write the traffic to a recording, with secrets removed';
  return new Option('--record <file>', description).helpGroup('Output:');
}
