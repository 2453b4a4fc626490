import { existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import type { Checkpoint } from '@millrace/chain';
import { checkpointCodec } from '@millrace/chain/internal';
import { decodeValue, parseJson } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { asMillraceError } from '@millrace/core/provider';
import { readTextFile } from './text-file.js';

/** The file of `--checkpoint`. */
export interface CheckpointFile {
  /** What the file held, or `undefined` on the first run. */
  readonly checkpoint: Checkpoint | undefined;
  readonly save: (checkpoint: Checkpoint) => void;
}

/** A checkpoint as the library takes it, and the command that it belongs to. */
type Saved = Checkpoint & { readonly command?: unknown };

function parse(path: string, text: string): Saved {
  try {
    return decodeValue(checkpointCodec, parseJson(text));
  } catch (error) {
    const summary = `${path} does not hold a checkpoint: ${(error as Error).message}`;
    throw invalidArgument(summary, 'Name another file, or delete this one to start again.');
  }
}

function read(path: string, command: string): Checkpoint | undefined {
  if (!existsSync(path)) return undefined;
  if (!statSync(path).isFile()) {
    throw invalidArgument(`--checkpoint must be a file, and ${path} is not`);
  }
  const text = readTextFile('--checkpoint', path).trim();
  // `mktemp` and `touch` make an empty file.
  if (!text) return undefined;
  // A file that names no command suits any.
  const { command: owner = command, ...checkpoint } = parse(path, text);
  if (owner === command) return checkpoint;
  throw invalidArgument(
    `${path} is the checkpoint of ${JSON.stringify(owner)}, and this is "${command}"`,
    'Name another file, or remove its "command" field to go on from there all the same.',
  );
}

/** Reads a checkpoint file, and fails now, before anything is printed, if it cannot be written. */
export function openCheckpointFile(path: string, command: string): CheckpointFile {
  const checkpoint = read(path, command);
  // A rename would replace a symbolic link, and not the file behind it.
  const target = existsSync(path) ? realpathSync(path) : path;
  const draft = `${target}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, '');
    rmSync(draft);
  } catch (error) {
    throw asMillraceError(error, 'INVALID_ARGUMENT', 'Cannot write --checkpoint');
  }

  function save(next: Checkpoint): void {
    try {
      // The rename is atomic, so a kill at any moment leaves a whole checkpoint.
      writeFileSync(draft, `${JSON.stringify({ ...next, command })}\n`);
      renameSync(draft, target);
    } catch (error) {
      throw asMillraceError(error, 'CLOSED', 'Cannot write --checkpoint');
    }
  }
  return { checkpoint, save };
}
