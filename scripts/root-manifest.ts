import { createRequire } from 'node:module';
import { isDeepStrictEqual } from 'node:util';
import {
  listCommands,
  listEntryPoints,
  listPackages,
  readManifest,
  root,
  SCOPE,
} from './workspace.js';

const { entryFields } = createRequire(import.meta.url)('./entry-fields.cjs') as {
  entryFields: (modules: Record<string, string>) => object;
};

/** One field of every package's manifest, merged, without the workspace's own packages. */
function gather(field: 'dependencies' | 'peerDependencies' | 'peerDependenciesMeta'): object {
  const merged = new Map<string, unknown>();
  for (const { id, manifest } of listPackages()) {
    for (const [name, value] of Object.entries<unknown>(manifest[field] ?? {})) {
      if (name.startsWith(SCOPE)) continue;
      if (merged.has(name) && !isDeepStrictEqual(merged.get(name), value)) {
        const agreed = JSON.stringify(merged.get(name));
        throw new Error(`packages/${id}/package.json: make ${name} ${agreed}, as it is elsewhere`);
      }
      merged.set(name, value);
    }
  }
  return Object.fromEntries([...merged].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The fields of the root manifest that follow from the packages'. */
export function derivedFields(): Record<string, unknown> {
  const built = (module: string): string => `./dist/${module}.js`;
  const subpaths = listEntryPoints().map(
    ({ name, module }) => [`./${name}`, built(module)] as const,
  );
  const commands = listCommands().map(({ name, module }) => [name, `dist/${module}.js`] as const);
  return {
    bin: Object.fromEntries(commands),
    ...entryFields({ '.': built('core/index'), ...Object.fromEntries(subpaths) }),
    dependencies: gather('dependencies'),
    peerDependencies: gather('peerDependencies'),
    peerDependenciesMeta: gather('peerDependenciesMeta'),
  };
}

export function checkRootManifest(): void {
  const manifest = readManifest(root);
  const stale = Object.entries(derivedFields())
    .filter(([field, value]) => !isDeepStrictEqual(Reflect.get(manifest, field) ?? {}, value))
    .map(([field]) => field);
  if (stale.length) {
    throw new Error(
      `The root package.json is behind the packages in ${stale.join(', ')}. Run \`pnpm sync\`.`,
    );
  }
}
