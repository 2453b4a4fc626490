// Brings the root manifest's exports, commands and dependencies in line with the packages'.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { derivedFields } from './root-manifest.js';
import { readManifest, root } from './workspace.js';

const { devDependencies, ...written } = readManifest(root);
const fields = Object.entries({ ...written, ...derivedFields(), devDependencies });
const manifest = Object.fromEntries(fields.filter(([, value]) => JSON.stringify(value) !== '{}'));
writeFileSync(join(root, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
