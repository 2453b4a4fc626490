import ts from 'typescript';
import type { Output } from './compile.js';
import { listAllEntryPoints } from './workspace.js';

const compilerOptions = {
  module: ts.ModuleKind.CommonJS,
  target: ts.ScriptTarget.ES2022,
  newLine: ts.NewLineKind.LineFeed,
  removeComments: true,
};

/**
 * The built modules as CommonJS, with the declarations again, where TypeScript reads them as
 * CommonJS too. The command line is left out, since nothing imports it.
 */
export function toCommonJs(modules: Output): Output {
  const libraries = new Set(listAllEntryPoints().map(({ packageId }) => packageId));
  const output: Output = new Map();
  for (const [path, text] of modules) {
    const [packageId = ''] = path.split('/');
    if (!libraries.has(packageId) || path.endsWith('.map')) continue;
    const isCode = path.endsWith('.js');
    output.set(path, isCode ? ts.transpile(text, compilerOptions, path) : text);
  }
  return output;
}
