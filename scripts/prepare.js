// npm installs from a git URL by running `npm install` and `prepare` here, so that must build.
// pnpm runs `prepare` after every install in the workspace, which works from source.
import { existsSync } from 'node:fs';

if (!existsSync(new URL('../node_modules/.pnpm', import.meta.url))) {
  const { tsImport } = await import('tsx/esm/api');
  await tsImport('./build.ts', import.meta.url);
}
