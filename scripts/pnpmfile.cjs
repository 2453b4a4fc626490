const { execFileSync } = require('node:child_process');
const { join } = require('node:path');
const { entryFields } = require('./entry-fields.cjs');

let isBuilt = false;

exports.hooks = {
  /** Runs for `pnpm pack` and `pnpm publish`, after `publishConfig` has been applied. */
  beforePacking(manifest) {
    if (!manifest.name.startsWith('@millrace/')) return manifest;
    if (!isBuilt) {
      const build = ['--import', 'tsx', 'scripts/build.ts'];
      execFileSync('node', build, { cwd: join(__dirname, '..'), stdio: ['ignore', 2, 2] });
      isBuilt = true;
    }
    const published = { ...manifest, ...(manifest.exports && entryFields(manifest.exports)) };
    // These name private packages.
    delete published.devDependencies;
    return published;
  },
};
