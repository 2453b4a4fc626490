import { existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import type { Checkpoint } from '@millrace/chain';
import { MillraceError } from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import { readTextFile } from './text-file.js';

export interface CheckpointFile {
  /** What the file held, or `undefined` on the first run. */
  readonly checkpoint: Checkpoint | undefined;
  readonly save: (checkpoint: Checkpoint) => void;
}

/** A checkpoint as the library takes it, and the command that it belongs to. */
type Saved = Checkpoint & { readonly command?: unknown };

function parse(text: string): Partial<Saved> {
  try {
    return Object(JSON.parse(text)) as Partial<Saved>;
  } catch {
    return {};
  }
}

function read(path: string, command: string): Checkpoint | undefined {
  if (!existsSync(path)) return undefined;
  if (!statSync(path).isFile()) {
    throw new MillraceError('INVALID_ARGUMENT', `--checkpoint must be a file, and ${path} is not`);
  }
  const text = readTextFile('--checkpoint', path).trim();
  // `mktemp` and `touch` make an empty file.
  if (!text) return undefined;
  const { command: owner = command, ...checkpoint } = parse(text);
  if (checkpoint.version === undefined || checkpoint.number === undefined) {
    throw new MillraceError('INVALID_ARGUMENT', `${path} does not hold a checkpoint`, {
      hint: 'Name another file, or delete this one to start again.',
    });
  }
  if (owner !== command) {
    const summary = `${path} is the checkpoint of ${JSON.stringify(owner)}, and this is "${command}"`;
    throw new MillraceError('INVALID_ARGUMENT', summary, {
      hint: 'Name another file, or remove its "command" field to go on from there all the same.',
    });
  }
  // The chain stream checks the rest, as it does for any `from`.
  return checkpoint as Checkpoint;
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
