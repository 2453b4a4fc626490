// Fills each package's dist, and the root's dist with all of them.
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { toCommonJs } from './common-js.js';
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

/** Writes the files under `prefix` to a folder, in place of what it held. */
function writeFolder(folder: string, output: Output, prefix: string): void {
  rmSync(folder, { recursive: true, force: true });
  for (const [path, text] of output) {
    if (!path.startsWith(prefix)) continue;
    const file = join(folder, path.slice(prefix.length));
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  }
}

function writeDist(folder: string, modules: Output, commonJs: Output, prefix: string): void {
  const cjs = join(folder, 'dist', 'cjs');
  writeFolder(dirname(cjs), modules, prefix);
  writeFolder(cjs, commonJs, prefix);
  if (!existsSync(cjs)) return;
  writeFileSync(join(cjs, 'package.json'), '{ "type": "commonjs", "sideEffects": false }\n');
}

checkRootManifest();
const modules = compile();
const commonJs = toCommonJs(modules);
for (const { id, folder } of listPackages()) writeDist(folder, modules, commonJs, `${id}/`);
writeDist(root, linkByPath(modules), linkByPath(commonJs), '');
