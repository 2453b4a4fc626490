import { join, posix } from 'node:path';
import ts from 'typescript';
import { listCommands, listAllEntryPoints, root, SCOPE } from './workspace.js';

/** Built files by their path under the root's dist, such as `core/index.js`. */
export type Output = Map<string, string>;

const OUT = '/millrace-output';

export function compilerOptions(): ts.CompilerOptions {
  const base = ts.readJsonConfigFile(join(root, 'tsconfig.base.json'), (path) =>
    ts.sys.readFile(path),
  );
  return ts.parseJsonSourceFileConfigFileContent(base, { ...ts.sys, readDirectory: () => [] }, root)
    .options;
}

/** Replaces each module specifier in a JavaScript or declaration file. */
export function mapSpecifiers(text: string, replace: (specifier: string) => string): string {
  // A position is that of the opening quote.
  return ts
    .preProcessFile(text, true, true)
    .importedFiles.sort((a, b) => b.pos - a.pos)
    .reduce(
      (result, { pos, fileName }) =>
        result.slice(0, pos + 1) + replace(fileName) + result.slice(pos + 1 + fileName.length),
      text,
    );
}

/** Drops the declarations of internal modules, which may name types that users do not have. */
function dropPrivateDeclarations(output: Output): void {
  const reached = new Set(listAllEntryPoints().map(({ module }) => `${module}.d.ts`));
  for (const path of reached) {
    for (const { fileName } of ts.preProcessFile(output.get(path) ?? '').importedFiles) {
      if (!fileName.startsWith('.')) continue;
      reached.add(posix.join(path, '..', fileName.replace(/\.js$/, '.d.ts')));
    }
  }
  for (const path of output.keys()) {
    if (path.endsWith('.d.ts') && !reached.has(path)) output.delete(path);
  }
}

function finish(path: string, text: string): string {
  if (path.endsWith('.map')) {
    // The source is inside the map, so it needs only a name, and that names no folder of ours.
    const sources = [posix.basename(path).replace(/\.js\.map$/, '.ts')];
    return JSON.stringify({ ...(JSON.parse(text) as object), sources });
  }
  // TypeScript 6 loads Node's types only when something asks for them.
  const needsNode = path.endsWith('.d.ts') && /['"]node:/.test(text);
  return needsNode ? `/// <reference types="node" />\n${text}` : text;
}

/**
 * Compiles whatever an entry point or a command reaches, which leaves out tests and fixtures.
 * It needs no workspace links. Nor does it check types: `pnpm typecheck` does, and a user's
 * install must not fail over a newer version of some dependency's types.
 */
export function compile(): Output {
  const entryPoints = listAllEntryPoints();
  const program = ts.createProgram(
    [...entryPoints, ...listCommands()].map(({ source }) => source),
    {
      ...compilerOptions(),
      paths: Object.fromEntries(entryPoints.map(({ name, source }) => [SCOPE + name, [source]])),
      rootDir: join(root, 'packages'),
      outDir: OUT,
      declaration: true,
      sourceMap: true,
      inlineSources: true,
      newLine: ts.NewLineKind.LineFeed,
      noCheck: true,
    },
  );
  const output: Output = new Map();
  const { diagnostics } = program.emit(undefined, (file, text) => {
    const path = file.slice(OUT.length + 1).replace('/src/', '/');
    output.set(path, finish(path, text));
  });
  const problems = [
    ...program.getOptionsDiagnostics(),
    ...program.getSyntacticDiagnostics(),
    ...diagnostics,
  ];
  if (problems.length) throw new Error(ts.formatDiagnostics(problems, ts.createCompilerHost({})));
  dropPrivateDeclarations(output);
  return output;
}
