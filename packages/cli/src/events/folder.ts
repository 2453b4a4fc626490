import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { invalidArgument } from '@millrace/core/internal';
import { asMillraceError } from '@millrace/core/provider';

/** A folder that this process alone may open as a database, until it exits. */
export interface Folder {
  readonly path: string;
  /** Call it once the database has opened. Until then, the next run would wipe it and start again. */
  readonly markCreated: () => void;
}

/** Each process that wants the folder leaves a file with its id. */
const LOCK_FILE = /^millrace-(\d+)\.lock$/;
/** Present while PGlite lays out a new database, which cannot be opened if that is cut short. */
const UNFINISHED = 'millrace-unfinished';
const DATABASE_FILE = /^(PG_VERSION|base|global|pg_.+|postgresql\..+|postmaster\..+)$/;
/** What systems put in a folder that is empty to its user. */
const IGNORED_FILES = ['.DS_Store', '.gitkeep', '.gitignore', 'lost+found'];

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** PGlite has no lock of its own, and two processes would corrupt the database. */
function lock(folder: string): void {
  const own = join(folder, `millrace-${process.pid}.lock`);
  // Claiming before looking means that of two which start together, at least one sees the other.
  writeFileSync(own, '');
  process.once('exit', () => rmSync(own, { force: true }));
  for (const name of readdirSync(folder)) {
    const pid = Number(LOCK_FILE.exec(name)?.[1]);
    if (!pid || pid === process.pid) continue;
    if (isRunning(pid)) {
      throw invalidArgument(
        `Another writer, process ${pid}, has ${folder}`,
        `Stop it first. If that process is not Millrace, delete ${name} there.`,
      );
    }
    rmSync(join(folder, name), { force: true });
  }
}

/** Wipes a half-made database, marks an empty folder as unfinished, and refuses one with other files. */
function prepare(folder: string): void {
  const contents = readdirSync(folder).filter(
    (name) => !LOCK_FILE.test(name) && !IGNORED_FILES.includes(name),
  );
  if (contents.includes(UNFINISHED)) {
    for (const name of contents.filter((each) => DATABASE_FILE.test(each))) {
      rmSync(join(folder, name), { recursive: true });
    }
  } else if (contents.length === 0) {
    writeFileSync(join(folder, UNFINISHED), '');
  } else if (!contents.includes('PG_VERSION')) {
    throw invalidArgument(
      `${folder} holds other files, and no database`,
      'Give --into a new or empty folder.',
    );
  }
}

/** Makes the folder if it is missing, and locks it for this process. */
export function claimFolder(given: string): Folder {
  const path = resolve(given);
  try {
    mkdirSync(path, { recursive: true });
    lock(path);
    prepare(path);
  } catch (error) {
    throw asMillraceError(error, 'INVALID_ARGUMENT', `Cannot use ${given} as a folder`);
  }
  return { path, markCreated: () => rmSync(join(path, UNFINISHED), { force: true }) };
}
