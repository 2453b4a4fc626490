import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { findProgram, repositoryRoot } from '@millrace/support';
import { listEntryPoints, listPackages, readManifest } from '../../scripts/workspace.js';
import { run } from './shell.fixture.js';

/** The ways to get Millrace, and what each one's import specifiers start with. */
export const PREFIXES = { packages: '@millrace/', tarball: 'millrace/', git: 'millrace/' };
export type Source = keyof typeof PREFIXES;

export const entryNames = listEntryPoints().map(({ name }) => name);
export const packageNames = ['millrace', ...listPackages().map(({ manifest }) => manifest.name)];

export function tarballOf(scratch: string, name: string) {
  const folder = join(
    repositoryRoot,
    name === 'millrace' ? '' : name.replace('@millrace', 'packages'),
  );
  const stem = name.replace('@', '').replace('/', '-');
  return join(scratch, 'tarballs', `${stem}-${readManifest(folder).version}.tgz`);
}

function pnpm(...args: string[]) {
  const installed = findProgram('pnpm');
  return installed
    ? run(repositoryRoot, installed, ...args)
    : run(repositoryRoot, 'npx', '-y', 'pnpm@10', ...args);
}

/** A repository of the working tree, so that changes are tested before they are committed. */
async function snapshot(folder: string) {
  const { stdout } = await run(repositoryRoot, 'git', 'ls-files', '-zco', '--exclude-standard');
  for (const file of stdout.split('\0')) {
    const path = join(repositoryRoot, file);
    if (file && existsSync(path)) cpSync(path, join(folder, file));
  }
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  await run(folder, 'git', 'init');
  await run(folder, 'git', 'add', '.');
  await run(folder, 'git', ...identity, 'commit', '--no-gpg-sign', '--message', 'Snapshot');
  return `git+${pathToFileURL(folder).href}`;
}

async function install(scratch: string, source: Source | 'tools', ...specs: string[]) {
  const folder = join(scratch, source);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...specs);
  const programs = source === 'tools' ? 'tools' : 'consumer';
  cpSync(join(import.meta.dirname, programs), folder, { recursive: true });
}

/** What users have beside Millrace. These get a folder of their own, so that no other check has them. */
const TOOLS = [
  '@opentelemetry/api@1.9.1',
  '@opentelemetry/exporter-prometheus@0.223.2',
  '@opentelemetry/sdk-metrics@2.12.1',
  '@types/jest@30',
  '@types/react@19',
  'jest@30.5.2',
  'react@19.3.1',
  'react-dom@19.3.1',
  'ts-jest@29.4.15',
  'typescript@5.7',
];

/** Fills `scratch` with the tarballs, and with a folder for each source that has installed it. */
export async function installAll(scratch: string) {
  async function fromTarballs() {
    const pack = ['pack', '--pack-destination', join(scratch, 'tarballs')];
    await pnpm(...pack);
    await pnpm('--filter', './packages/*', ...pack);
    const [root = '', ...packages] = packageNames.map((name) => tarballOf(scratch, name));
    // The declarations of core/otel name its optional peer.
    const types = ['@types/node@20', '@opentelemetry/api@1'];
    await install(scratch, 'tarball', root, ...types);
    await install(scratch, 'packages', ...packages, ...types);
    await install(scratch, 'tools', root, ...TOOLS);
  }
  const url = await snapshot(join(scratch, 'repository'));
  const results = await Promise.allSettled([fromTarballs(), install(scratch, 'git', url)]);
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

/** Where a package landed, and its files. */
export function installed(scratch: string, name: string, source?: Source) {
  const from = source ?? (name === 'millrace' ? 'tarball' : 'packages');
  const folder = join(scratch, from, 'node_modules', name);
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return { folder, files: files.filter((file) => !file.startsWith('node_modules')).sort() };
}
