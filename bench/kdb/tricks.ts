/**
 * What each speed trick of @millrace/kdb buys. The package is built once as it is, and once with
 * the trick's file replaced by plain code. The two builds then run in turns, in fresh processes.
 */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { median, print, ROUNDS, runProgram } from '../harness.js';
import { tradeMessage } from './trades.js';
import type { Work } from './trial.js';

interface Trick {
  /** Its file, under packages/kdb/src. */
  readonly file: string;
  /** What that file would hold without the trick. */
  readonly plain: string;
  readonly work: Work;
}

const TRICKS: readonly Trick[] = [
  {
    file: 'ipc/symbols.ts',
    work: 'deserialize',
    plain: `
      import { decodeText } from '../values/utf8.js';
      export function readSymbols(source, start, symbols) {
        for (let index = 0; index < symbols.length; index++) {
          const end = source.indexOf(0, start);
          symbols[index] = decodeText(source.subarray(start, end));
          start = end + 1;
        }
        return start;
      }`,
  },
  {
    file: 'ipc/copy-ascii.ts',
    work: 'serialize',
    plain: 'export const copyAscii = () => false;',
  },
  {
    file: 'values/longs.ts',
    work: 'toRows',
    plain: `
      import { LONG_NULL } from './types.js';
      export const longReader = (values) => (index) => {
        const value = values[index];
        return value === LONG_NULL ? null : value;
      };`,
  },
  {
    file: 'values/row-template.ts',
    work: 'toRows',
    plain: `
      export const rowTemplate = (names) => Object.fromEntries(names.map((name) => [name, null]));`,
  },
];

const SOURCE = join(import.meta.dirname, '../../packages/kdb/src');
const SCRATCH = join(import.meta.dirname, '../.tmp');
const MESSAGE_FILE = join(SCRATCH, 'kdb-trades.ipc');

function replacing({ file, plain }: Trick): Plugin {
  return {
    name: 'replace-trick',
    setup(builder) {
      let wasReplaced = false;
      builder.onLoad({ filter: /\.ts$/ }, ({ path }) => {
        if (path !== join(SOURCE, file)) return undefined;
        wasReplaced = true;
        return { contents: plain };
      });
      builder.onEnd(() => {
        if (!wasReplaced) throw new Error(`The package no longer uses ${file}`);
      });
    },
  };
}

async function buildTrial(name: string, plugins: Plugin[]): Promise<string> {
  const outfile = join(SCRATCH, `kdb-${name}.cjs`);
  const entryPoints = [join(import.meta.dirname, 'trial.ts')];
  await build({ entryPoints, outfile, plugins, bundle: true, platform: 'node' });
  return outfile;
}

async function cpuMsOf(program: string, { work }: Trick): Promise<number> {
  return Number(await runProgram(program, [work, MESSAGE_FILE]));
}

async function measure(trick: Trick, withTrick: string): Promise<void> {
  const withoutTrick = await buildTrial('plain', [replacing(trick)]);
  const rounds: { withMs: number; withoutMs: number }[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const withMs = await cpuMsOf(withTrick, trick);
    const withoutMs = await cpuMsOf(withoutTrick, trick);
    rounds.push({ withMs, withoutMs });
  }
  const withMs = median(rounds.map((round) => round.withMs)).toFixed(0);
  const withoutMs = median(rounds.map((round) => round.withoutMs)).toFixed(0);
  const wins = rounds.filter((round) => round.withMs < round.withoutMs).length;
  print(
    `${trick.file}, CPU time of ${trick.work}`,
    `${withMs} ms with, ${withoutMs} ms without; faster in ${wins} of ${ROUNDS} rounds`,
  );
}

mkdirSync(SCRATCH, { recursive: true });
writeFileSync(MESSAGE_FILE, tradeMessage('char'));
const withTricks = await buildTrial('tricks', []);
for (const trick of TRICKS) await measure(trick, withTricks);
