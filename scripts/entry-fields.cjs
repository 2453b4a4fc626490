/**
 * Node, Deno, Bun and bundlers can `require` an ES module. They get the same files as by `import`,
 * so that a program which uses both has one copy. Only other loaders, such as Jest, get CommonJS.
 */
const CAN_REQUIRE_MODULES = ['module-sync', 'bun', 'module'];

const forRequire = (file) => file.replace('./dist/', './dist/cjs/');
const typesOf = (file) => file.replace(/\.js$/, '.d.ts');

/**
 * The manifest fields that serve built modules, given by subpath, to every kind of consumer.
 * `main`, `types` and `typesVersions` are for resolvers that do not read `exports`.
 */
exports.entryFields = (modules) => {
  const entries = Object.entries(modules);
  const subpaths = entries.filter(([subpath]) => subpath !== '.');
  const conditions = entries.map(([subpath, file]) => [
    subpath,
    {
      ...Object.fromEntries(CAN_REQUIRE_MODULES.map((name) => [name, file])),
      require: forRequire(file),
      default: file,
    },
  ]);
  const legacyTypes = subpaths.map(([subpath, file]) => [
    subpath.slice(2),
    [typesOf(forRequire(file))],
  ]);
  return {
    main: forRequire(modules['.']),
    types: typesOf(forRequire(modules['.'])),
    exports: { ...Object.fromEntries(conditions), './package.json': './package.json' },
    ...(subpaths.length && { typesVersions: { '*': Object.fromEntries(legacyTypes) } }),
  };
};
