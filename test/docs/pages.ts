import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repositoryRoot } from '@millrace/support';

export interface Page {
  /** Relative to the repository. */
  readonly path: string;
  readonly text: string;
}

export interface Sample {
  readonly page: string;
  readonly line: number;
  readonly code: string;
  /** Whether `<!-- runs -->` stands before it. */
  readonly runs?: boolean;
  /** The name under which the page says to save it. The page's other samples may import it. */
  readonly fileName?: string | undefined;
}

const entriesOf = (folder: string): string[] =>
  existsSync(join(repositoryRoot, folder))
    ? readdirSync(join(repositoryRoot, folder)).map((name) => join(folder, name))
    : [];

export function pages(): Page[] {
  const readmes = ['packages', 'examples']
    .flatMap(entriesOf)
    .map((path) => join(path, 'README.md'));
  return [...entriesOf('.'), ...entriesOf('docs'), ...readmes]
    .filter((path) => path.endsWith('.md') && existsSync(join(repositoryRoot, path)))
    .map((path) => ({ path, text: readFileSync(join(repositoryRoot, path), 'utf8') }));
}

export function samplesOf({ path, text }: Page): Sample[] {
  return [...text.matchAll(/^ *```(?:ts|typescript)\n([^]*?)^ *```/gm)].map((match) => {
    const before = text.slice(0, match.index);
    return {
      page: path,
      line: before.split('\n').length + 1,
      code: match[1] ?? '',
      runs: before.trimEnd().endsWith('<!-- runs -->'),
      fileName: /Save this as `(\w+\.ts)`:\s*$/.exec(before)?.[1],
    };
  });
}

/** Each public import specifier, in both spellings, and the source file behind it. */
export function entryPoints(): Record<string, string> {
  const entries = entriesOf('packages').flatMap((folder) => {
    const manifest = join(repositoryRoot, folder, 'package.json');
    if (!existsSync(manifest)) return [];
    const { name, exports = {} } = JSON.parse(readFileSync(manifest, 'utf8')) as {
      name: string;
      exports?: Record<string, unknown>;
    };
    return Object.entries(exports).flatMap(([subpath, file]) => {
      if (typeof file !== 'string') return [];
      const scoped = name + subpath.slice(1);
      const source = join(repositoryRoot, folder, file);
      return [scoped, scoped.slice(1)].map((specifier) => [specifier, source] as const);
    });
  });
  return Object.fromEntries(entries);
}
