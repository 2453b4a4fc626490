import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { listAllEntryPoints, listEntryPoints, root, SCOPE } from '../../scripts/workspace.js';

/** Any other entry point must work in a browser. */
const NODE_ONLY = /^(relay|testing|kafka(\/.*)?)$|\/node$/;

export const isForBrowsers = (name: string): boolean => !NODE_ONLY.test(name);

export const EVM_BLOCKS = 'createEvm(…).blocks$';

/** In kB, minified and gzipped, with every dependency but RxJS. An entry point counts all its exports. */
const BUDGETS_KB: Record<string, number> = {
  [EVM_BLOCKS]: 57,
  allium: 36.5,
  'allium/carrier': 6,
  'allium/io-ts': 7.5,
  bitfinex: 25.5,
  blockdaemon: 49.5,
  'blockdaemon/events': 30.5,
  'blockdaemon/io-ts': 7.5,
  chain: 16,
  coinbase: 36,
  core: 29.5,
  'core/codecs': 5,
  'core/fp': 8.5,
  'core/otel': 3,
  'core/provider': 8.5,
  evm: 57,
  'evm/events': 23,
  'evm/io-ts': 7.5,
  'evm/proof': 7,
  github: 22.5,
  http: 16,
  jira: 17.5,
  kdb: 46,
  market: 6,
  'market/io-ts': 5.5,
  'relay/client': 19.5,
  signalr: 32.5,
  'signalr/bittrex': 48,
  slack: 28.5,
  sql: 11,
  'sql/events': 10,
};
/** For a new entry point, until it is given its own. */
const DEFAULT_BUDGET_KB = 25;

export const budgetOf = (name: string): number => BUDGETS_KB[name] ?? DEFAULT_BUDGET_KB;

const entryPoints = listEntryPoints();

/** Everything that has a budget. */
export const measured = [EVM_BLOCKS, ...entryPoints.map(({ name }) => name).filter(isForBrowsers)];

export interface Size {
  readonly gzippedKb: number;
  /** Each file's minified bytes in the bundle, largest first. */
  readonly files: [path: string, bytes: number][];
}

export async function measure(name: string): Promise<Size> {
  const contents =
    name === EVM_BLOCKS
      ? `import { createEvm } from '${SCOPE}evm'; createEvm({ url }).blocks$.subscribe(console.log);`
      : `export * from '${SCOPE}${name}';`;
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: root },
    absWorkingDir: root,
    alias: Object.fromEntries(
      listAllEntryPoints().map((entry) => [SCOPE + entry.name, entry.source]),
    ),
    external: ['rxjs'],
    platform: 'browser',
    format: 'esm',
    target: 'es2022',
    bundle: true,
    minify: true,
    metafile: true,
    write: false,
    logLevel: 'silent',
  });
  const files = Object.values(metafile.outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .map(([path, { bytesInOutput }]): [string, number] => [path, bytesInOutput])
    .filter(([, bytes]) => bytes)
    .sort(([, a], [, b]) => b - a);
  const code = outputFiles.map(({ text }) => text).join('');
  return { gzippedKb: gzipSync(code, { level: 9 }).length / 1000, files };
}
