// The first promise: a program that was written against a release keeps working.
import { join } from 'node:path';
import { repositoryRoot } from '@millrace/support';
import { describe, expect, it } from 'vitest';
import { compile } from '../docs/compile.js';
import { samplesOf } from '../docs/pages.js';
import { findRemovals, readReports } from './fixtures/api-removals.js';
import { listCommandsAndFlags } from './fixtures/commands.js';
import { keptPath, listReleases, readKept, readKeptLines } from './fixtures/kept.js';

// `pnpm api:check` holds these reports to the code.
const todaysReports = () => readReports(join(repositoryRoot, 'api'));

describe.each(listReleases())('release %s', { timeout: 300_000 }, (release) => {
  it('has nothing in its API reports that is gone today', () => {
    expect(findRemovals(readReports(keptPath(release, 'api')), todaysReports())).toEqual([]);
  });

  it("has samples that compile against today's types", () => {
    const samples = samplesOf({ path: 'samples.md', text: readKept(release, 'samples.md') });
    expect(samples.length).toBeGreaterThan(50);
    expect(compile(samples)).toEqual([]);
  });

  it('has no command or flag that is gone today', () => {
    const today = new Set(listCommandsAndFlags());
    const kept = readKeptLines(release, 'commands.txt');
    expect(kept).toContain('millrace evm blocks --from');
    expect(kept.filter((line) => !today.has(line))).toEqual([]);
  });
});

describe('the search for removals', () => {
  const API = `
    import type { Observable } from 'rxjs';
    interface Options { url: string | URL; retry?: { mode: 'fixed' | 'backoff' } }
    export interface Client { blocks$: Observable<{ hash: string }>; parent: Client }
    export function open(options: Options, label?: string): Client;
    export function read(text: string): number;
    export function read(bytes: Uint8Array): number;
    export type Notice = { type: 'gap'; from: number } | { type: 'reorg' };
    export class Failure { code: string }
    export namespace codecs { export const amount: number; export const text: string }`;

  // Each case is an entry point, so that one compiler serves them all.
  const CHANGES = {
    export: ['export function open', 'declare function open', ['.open']],
    option: ['retry?:', 'retries?:', ['.open(options).retry']],
    choice: ["'fixed' | ", '', ['.open(options).retry.mode as "fixed"']],
    primitive: ['string | URL', 'URL', ['.open(options).url as string']],
    parameter: [', label?: string', '', ['.open(label)']],
    overload: ['export function read(text: string): number;', '', ['.read(text) as string']],
    field: ['hash:', 'id:', ['.open().blocks$<>.hash', '.Client.blocks$<>.hash']],
    variant: [" | { type: 'reorg' }", '', ['.Notice.type as "reorg"']],
    class: ['class Failure', 'interface Failure', ['.Failure as a value']],
    namespace: ['export const amount: number;', '', ['.codecs.amount']],
    added: ['url:', 'race?: boolean; url:', []],
    widened: ["'fixed' | 'backoff'", 'string', []],
    renamed: [/Options/g, 'Settings', []],
    inherited: [
      'interface Options { url: string | URL;',
      'interface Base { url: string | URL } interface Options extends Base {',
      [],
    ],
  } as const;

  it(
    'finds each kind of removal, and takes no harmless change for one',
    { timeout: 300_000 },
    () => {
      const changes = Object.entries(CHANGES);
      const before = new Map([['gone', API], ...changes.map(([name]) => [name, API] as const)]);
      const after = new Map(changes.map(([name, [from, to]]) => [name, API.replace(from, to)]));
      const expected = changes.flatMap(([name, [, , paths]]) => paths.map((path) => name + path));
      expect(findRemovals(before, after).sort()).toEqual(['gone', ...expected].sort());
    },
  );

  it('sees through the real reports, from one package into another', { timeout: 300_000 }, () => {
    const damaged = todaysReports();
    damaged.set('chain', damaged.get('chain')!.replace('readonly reorgWindow?', 'readonly gone?'));
    expect(findRemovals(todaysReports(), damaged)).toContain('evm.Evm.logs(options).reorgWindow');
  });
});
