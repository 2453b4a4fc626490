// Fills each package's dist, and the root's dist with all of them.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { compile, mapSpecifiers, type Output } from './compile.js';
import { checkRootManifest } from './root-manifest.js';
import { listAllEntryPoints, listPackages, root, SCOPE } from './workspace.js';

const entryPoints = listAllEntryPoints();

function relativeSpecifier(from: string, to: string): string {
  const path = posix.relative(posix.dirname(from), to);
  return path.startsWith('.') ? path : `./${path}`;
}

/** In the root package, packages find each other by path, and so share one core. */
function linkByPath(output: Output): Output {
  const modules = new Map(entryPoints.map(({ name, module }) => [SCOPE + name, `${module}.js`]));
  const link = (path: string, specifier: string): string => {
    if (!specifier.startsWith(SCOPE)) return specifier;
    const module = modules.get(specifier);
    if (!module) throw new Error(`${path} imports ${specifier}, which is not published`);
    return relativeSpecifier(path, module);
  };
  return new Map(
    [...output].map(([path, text]) => [
      path,
      path.endsWith('.map') ? text : mapSpecifiers(text, (specifier) => link(path, specifier)),
    ]),
  );
}

/**
 * `require` loads the same ES modules as `import`, so there is never a second copy. The cjs folder
 * holds a one-line door to each, and the declarations again, where TypeScript reads them as CommonJS.
 */
function forRequire(output: Output, modules: string[]): Output {
  if (!modules.length) return new Map();
  const files: Output = new Map([
    ['cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n'],
  ]);
  for (const [path, text] of output) if (path.endsWith('.d.ts')) files.set(`cjs/${path}`, text);
  for (const module of modules) {
    const door = `cjs/${module}.js`;
    files.set(door, `module.exports = require('${relativeSpecifier(door, `${module}.js`)}');\n`);
  }
  return files;
}

/** Writes the files and entry points under `prefix` to a folder's dist. */
function writeDist(folder: string, output: Output, prefix: string): void {
  const own = (paths: string[]): string[] =>
    paths.filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length));
  const files = new Map(
    own([...output.keys()]).map((path) => [path, output.get(prefix + path) ?? '']),
  );
  const dist = join(folder, 'dist');
  rmSync(dist, { recursive: true, force: true });
  for (const [path, text] of [
    ...files,
    ...forRequire(files, own(entryPoints.map(({ module }) => module))),
  ]) {
    mkdirSync(dirname(join(dist, path)), { recursive: true });
    writeFileSync(join(dist, path), text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  }
}

checkRootManifest();
const output = compile();
for (const { id, folder } of listPackages()) writeDist(folder, output, `${id}/`);
writeDist(root, linkByPath(output), '');
