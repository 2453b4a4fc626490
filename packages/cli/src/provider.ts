// A provider describes its commands as data, and this file turns that into Commander's commands.
import type { Client } from '@millrace/core';
import { type Command, Option } from 'commander';
import { map, type Observable } from 'rxjs';
import { addCommonOptions, addExamples, type Flags, recordOption } from './flags.js';
import { recordLine } from './format.js';
import { type Invocation, type Job, type Output, run } from './run.js';
import { repeated } from './values.js';

export interface Provider<C extends Client, F> {
  readonly name: string;
  readonly description: string;
  /** The options that say where to connect, which all of its commands take. */
  readonly options: () => Option[];
  /** Imports the provider's package when it is called, so that the command starts quickly. */
  readonly open: (invocation: Invocation<Flags & F>, command: string) => Promise<C>;
  readonly commands: readonly ProviderCommand<C, F>[];
}

interface CommandHelp {
  /** The name and arguments, such as `book <symbol>`. */
  readonly usage: string;
  readonly description: string;
  readonly options?: () => Option[];
  /** The part of an example that follows the command's name. */
  readonly example: string;
}

/** A command whose records are printed as JSON Lines. */
interface RecordCommand<C, F> extends CommandHelp {
  readonly records: (client: C, args: string[], flags: F) => Observable<unknown>;
}

/** A command that makes its own output. */
interface OutputCommand<C, F> extends CommandHelp {
  readonly output: (client: C, invocation: Invocation<Flags & F>) => Output;
}

export type ProviderCommand<C, F> = RecordCommand<C, F> | OutputCommand<C, F>;

function outputOf<C, F>(
  command: ProviderCommand<C, F>,
  client: C,
  invocation: Invocation<Flags & F>,
): Output {
  if ('output' in command) return command.output(client, invocation);
  const { args, flags } = invocation;
  const records$ = command.records(client, args, flags);
  return records$.pipe(map((record) => ({ line: recordLine(record, flags.bigints) })));
}

/** An option with a value, and the function that parses it if it is not text. */
export function option<T>(
  flags: string,
  description: string,
  parse?: (text: string, earlier: T) => T,
): Option {
  const created = new Option(flags, description);
  return parse ? created.argParser(parse) : created;
}

export function urlOption(description: string): Option {
  return option('--url <url>', `${description}; repeat it for failover`, repeated);
}

function exampleOf(providerName: string, { usage, example }: CommandHelp): string {
  const commandName = usage.replace(/ .*/, '');
  return `${providerName} ${commandName} ${example}`.trim();
}

function bigintsOption(): Option {
  return new Option('--bigints <as>', 'how to write large integers (default: number)')
    .choices(['number', 'string'])
    .helpGroup('Output:');
}

/** Adds `millrace <provider> <command>` for each of a provider's commands. */
export function addProvider<C extends Client, F extends object>(
  program: Command,
  provider: Provider<C, F>,
): void {
  const group = program.command(provider.name).description(provider.description);
  addExamples(group, ...provider.commands.map((spec) => exampleOf(provider.name, spec)));

  for (const spec of provider.commands) {
    const command = group.command(spec.usage).description(spec.description);
    for (const shared of provider.options()) command.addOption(shared);
    for (const own of spec.options?.() ?? []) command.addOption(own);
    addCommonOptions(command);
    command.addOption(bigintsOption()).addOption(recordOption());
    addExamples(command, exampleOf(provider.name, spec));

    const job: Job<C, Flags & F> = {
      open: (invocation) => provider.open(invocation, command.name()),
      output: (client, invocation) => outputOf(spec, client, invocation),
    };
    command.action(() => run({ args: command.args, flags: command.opts<Flags & F>() }, job));
  }
}
