import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { parseJson } from '@millrace/core';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { type Peer, startServer } from '@millrace/testing';
import { build } from 'esbuild';
import { fromEvent, takeUntil } from 'rxjs';
import { afterAll, beforeAll, onTestFinished } from 'vitest';

let scratch: string;
let files = 0;

// A bundle starts several times as fast as the source under a loader.
beforeAll(async () => {
  scratch = mkdtempSync(join(tmpdir(), 'millrace-cli-'));
  copyFileSync(join(import.meta.dirname, '../package.json'), join(scratch, 'package.json'));
  // PGlite finds its WebAssembly beside its own code, so it stays out of the bundle.
  symlinkSync(join(import.meta.dirname, '../node_modules'), join(scratch, 'node_modules'));
  await build({
    entryPoints: [join(import.meta.dirname, 'main.ts')],
    outdir: join(scratch, 'dist'),
    bundle: true,
    splitting: true,
    external: ['@electric-sql/pglite'],
    format: 'esm',
    platform: 'node',
    banner: {
      js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);",
    },
  });
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

export const freshPath = () => join(scratch, `${++files}.jsonl`);
export function fileWith(contents: string | Uint8Array) {
  const path = freshPath();
  writeFileSync(path, contents);
  return path;
}

export const mainPath = () => join(scratch, 'dist/main.js');

function linesOf(input: Readable) {
  const reader = createInterface({ input });
  return watch(fromEvent(reader, 'line', String).pipe(takeUntil(fromEvent(reader, 'close'))));
}

/** Starts the command with these variables and no others. */
export function start(args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, [mainPath(), ...args], { env });
  onTestFinished(() => void child.kill('SIGKILL'));
  const out = linesOf(child.stdout);
  const err = linesOf(child.stderr);
  const done = once(child, 'close').then(([code]) => ({
    code,
    lines: out.values,
    stderr: err.values.join('\n'),
    get records(): any[] {
      return out.values.map((line) => parseJson(line));
    },
  }));
  const said = (text: string) => err.until((lines) => lines.some((line) => line.includes(text)));
  return { child, out, said, done };
}

export const millrace = (...args: string[]) => start(args).done;

/** A server that sends these frames to each client. */
export async function serving(...frames: (string | Uint8Array)[]) {
  const onPeer = (peer: Peer) => frames.forEach(peer.send);
  return owned(await startServer({ onPeer }));
}

export async function echoing() {
  return owned(await startServer({ onPeer: (peer) => void peer.text$.subscribe(peer.send) }));
}
