import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const repositoryRoot = fileURLToPath(new URL('../../..', import.meta.url));

/** For `describe.skipIf`. Says why a suite skips, and throws where skipping is forbidden. */
export function lacks(what: string, found: unknown): boolean {
  if (found) return false;
  if (process.env.MILLRACE_NO_SKIP) throw new Error(`${what} is missing`);
  process.stderr.write(`Skipping the tests that need ${what}.\n`);
  return true;
}

/** Third parties' recordings, which live beside the checkout and are never copied into it. */
export function capturePath(...parts: string[]): string {
  return join(repositoryRoot, '..', 'shared', 'captures', ...parts);
}

export function lacksCaptures(): boolean {
  return lacks('../shared/captures', existsSync(capturePath()));
}

export function findProgram(name: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}
