import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { run } from './shell.fixture.js';

interface Project {
  readonly compiler: 'typescript' | 'typescript-5';
  readonly extension: 'mts' | 'cts' | 'ts';
  readonly options: object;
}

const forNode = { lib: ['ES2022'], types: ['node'] };

export const PROJECTS = {
  'ES modules in Node': {
    compiler: 'typescript',
    extension: 'mts',
    options: { ...forNode, module: 'NodeNext', exactOptionalPropertyTypes: true },
  },
  'CommonJS, TypeScript 5': {
    compiler: 'typescript-5',
    extension: 'cts',
    options: { ...forNode, module: 'Node16' },
  },
  'CommonJS with the old resolver': {
    compiler: 'typescript-5',
    extension: 'ts',
    options: { ...forNode, module: 'CommonJS' },
  },
  browser: {
    compiler: 'typescript',
    extension: 'ts',
    options: { lib: ['ES2022', 'DOM'], types: [], module: 'Preserve' },
  },
} satisfies Record<string, Project>;

/** The expected error proves that the types are real, and not `any`. */
const usage = (prefix: string) => `
import { map, type Observable } from 'rxjs';
import { createEvm } from '${prefix}evm';
const { blocks$ } = createEvm({ url: 'ws://127.0.0.1' });
export const heights$: Observable<number> = blocks$.pipe(map((block) => block.number));
// @ts-expect-error A height is not text.
export const wrong$: Observable<string> = blocks$.pipe(map((block) => block.number));
`;

/** Compiles a module that imports each entry point, with `skipLibCheck` off. Gives its output. */
export async function typeCheck(folder: string, project: Project, prefix: string, names: string[]) {
  const file = `app.${project.extension}`;
  const imports = names.map((name, index) => `export * as entry${index} from '${prefix}${name}';`);
  const compilerOptions = {
    strict: true,
    skipLibCheck: false,
    skipDefaultLibCheck: true,
    noEmit: true,
    target: 'ES2022',
    ...project.options,
  };
  writeFileSync(join(folder, file), imports.join('\n') + usage(prefix));
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: [file] }));
  const tsc = createRequire(import.meta.url).resolve(`${project.compiler}/bin/tsc`);
  return run(folder, process.execPath, tsc);
}
