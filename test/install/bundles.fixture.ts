import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as esbuild from 'esbuild';
import * as vite from 'vite';
import { onTestFinished, vi } from 'vitest';

export interface Bundle {
  readonly path: string;
  /** The files that left code in it. */
  readonly inputs: string[];
}

async function withEsbuild(folder: string, entry: string) {
  const { outputFiles, metafile, warnings } = await esbuild.build({
    absWorkingDir: folder,
    entryPoints: [entry],
    platform: 'browser',
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
    logLevel: 'silent',
  });
  if (warnings.length) throw new Error(warnings.map(({ text }) => text).join('\n'));
  const inputs = Object.entries(Object.values(metafile.outputs)[0]!.inputs);
  return {
    code: outputFiles[0]!.text,
    inputs: inputs.filter(([, { bytesInOutput }]) => bytesInOutput).map(([path]) => path),
  };
}

async function withVite(folder: string, entry: string) {
  // Vite swaps a Node module for an empty one, and only warns, and only in production.
  vi.stubEnv('NODE_ENV', 'production');
  onTestFinished(() => void vi.unstubAllEnvs());
  const warnings: string[] = [];
  const warn = (message: string) => void warnings.push(message);
  const result = await vite.build({
    root: folder,
    configFile: false,
    logLevel: 'warn',
    customLogger: { ...vite.createLogger('silent'), warn, warnOnce: warn },
    build: { write: false, rolldownOptions: { input: entry, output: { format: 'iife' } } },
  });
  if (warnings.length) throw new Error(warnings.join('\n'));
  const [{ code, modules }] = (result as vite.Rolldown.RolldownOutput).output;
  return { code, inputs: Object.keys(modules).filter((id) => modules[id]!.renderedLength) };
}

export const BUNDLERS = { esbuild: withEsbuild, Vite: withVite };
let count = 0;

/** Bundles a script for browsers, as an app in `folder` would with no configuration. */
export async function bundle(
  bundler: keyof typeof BUNDLERS,
  folder: string,
  script: string,
): Promise<Bundle> {
  mkdirSync(join(folder, 'pages'), { recursive: true });
  const entry = join(folder, 'pages', `${++count}.js`);
  const path = entry.replace(/js$/, 'bundle.js');
  writeFileSync(entry, script);
  const { code, inputs } = await BUNDLERS[bundler](folder, entry);
  writeFileSync(path, code);
  return { path, inputs };
}
