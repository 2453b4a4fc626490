import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

type Table = Record<string, string>;

export interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly exports?: Table;
  readonly publishConfig?: { readonly exports?: Table; readonly bin?: Table };
  readonly dependencies?: Table;
  readonly peerDependencies?: Table;
  readonly peerDependenciesMeta?: Record<string, { optional: boolean }>;
  readonly devDependencies?: Table;
}

export interface Package {
  /** The folder under packages/, which is also the name after `@millrace/` and `millrace/`. */
  readonly id: string;
  readonly folder: string;
  readonly manifest: Manifest;
}

export interface EntryPoint {
  /** What follows `@millrace/` and `millrace/`, such as `core/codecs`. */
  readonly name: string;
  readonly packageId: string;
  /** The module without its extension, under the root's dist: `core/codecs/index`. */
  readonly module: string;
  readonly source: string;
}

export const SCOPE = '@millrace/';
export const root = fileURLToPath(new URL('..', import.meta.url));

export function readManifest(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
}

export function listPackages(): Package[] {
  return readdirSync(join(root, 'packages'))
    .sort()
    .map((id) => ({ id, folder: join(root, 'packages', id) }))
    .filter(({ folder }) => existsSync(join(folder, 'package.json')))
    .map((found) => ({ ...found, manifest: readManifest(found.folder) }));
}

/** What users may import. */
export function listEntryPoints(): EntryPoint[] {
  return listAllEntryPoints().filter(isPublic);
}

export function isPublic({ name }: EntryPoint): boolean {
  return !name.endsWith('/internal');
}

/** Adds each `internal` entry point, through which our own packages share code that may change. */
export function listAllEntryPoints(): EntryPoint[] {
  return listPackages().flatMap(({ id, folder, manifest }) =>
    Object.entries(manifest.exports ?? {}).map(([subpath, file]) => {
      const stem = /^\.\/src\/(.+)\.ts$/.exec(file)?.[1];
      if (!stem || manifest.publishConfig?.exports?.[subpath] !== `./dist/${stem}.js`) {
        throw new Error(
          `packages/${id}/package.json: "${subpath}" must be ./src/X.ts in exports and ./dist/X.js in publishConfig.exports`,
        );
      }
      const name = id + subpath.slice(1);
      return { name, packageId: id, module: `${id}/${stem}`, source: join(folder, file) };
    }),
  );
}

/** Each command's name, and its module under the root's dist. */
export function listCommands(): { name: string; module: string; source: string }[] {
  return listPackages().flatMap(({ id, folder, manifest }) =>
    Object.entries(manifest.publishConfig?.bin ?? {}).map(([name, file]) => {
      const stem = file.replace(/^(\.\/)?dist\/|\.js$/g, '');
      return { name, module: `${id}/${stem}`, source: join(folder, 'src', `${stem}.ts`) };
    }),
  );
}
