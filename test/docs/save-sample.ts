import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { entryPoints, type Sample } from './pages.js';

/** Writes a sample to a file that imports Millrace from its source, and gives the file's path. */
export function saveSample({ page, line, code }: Sample): string {
  const sources = entryPoints();
  const runnable = code.replace(/from '([^']+)'/g, (whole, name: string) => {
    const source = sources[name];
    return source ? `from '${pathToFileURL(source).href}'` : whole;
  });

  const folder = join(import.meta.dirname, '.tmp');
  const file = join(folder, `${page.replaceAll('/', '-')}-${line}.ts`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, runnable);
  return file;
}
