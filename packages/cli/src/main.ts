#!/usr/bin/env node
import { CommanderError } from 'commander';
import { EXIT, exitCodeOf } from './exit-codes.js';
import { createProgram } from './program.js';
import { say } from './terminal.js';

// If stderr is closed there is nowhere to report that, and the records should go on.
process.stderr.on('error', () => undefined);

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    // Commander has printed its message. It also throws after `--help` and `--version`, with code 0.
    process.exitCode = error.exitCode === 0 ? 0 : EXIT.usage;
  } else {
    say(`error: ${error instanceof Error ? error.message : String(error)}`);
    process.exitCode = exitCodeOf(error);
  }
}
