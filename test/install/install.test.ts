import { existsSync, mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkPackage, createPackageFromTarballData } from '@arethetypeswrong/core';
import { type Anvil, findProgram, lacks, repositoryRoot, startAnvil } from '@millrace/support';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import ts from 'typescript';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { checkRootManifest } from '../../scripts/root-manifest.js';
import { readManifest } from '../../scripts/workspace.js';
import { bundle } from './fixtures/bundles.js';
import { expectPgliteHint, followIndexerRecipe } from './fixtures/indexer.js';
import {
  entryNames,
  installAll,
  installed,
  packageNames,
  PREFIXES,
  type Source,
  tarballOf,
} from './fixtures/installs.js';
import { lacksRuntimes, RUNTIMES } from './fixtures/runtimes.js';
import { run } from './fixtures/shell.js';
import { isForBrowsers } from './sizes.js';
import { describeTools } from './fixtures/tools.js';
import { describeTutorial } from './fixtures/tutorial.js';
import { PROJECTS, typeCheck } from './fixtures/types.js';

const SLOW = { timeout: 300_000 };
const MAX_DECLARATION_BYTES = 60_000;
/** For each entry point of a package after its first. */
const MORE_DECLARATION_BYTES = 8000;
const node = process.execPath;
const read = (...path: string[]) => readFileSync(join(...path), 'utf8');
const importsOf = (text: string) =>
  ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);

const isClone = findProgram('git') && existsSync(join(repositoryRoot, '.git'));

describe.skipIf(lacks('git and a clone', isClone))('Millrace', () => {
  let scratch: string;
  let anvil: Anvil;
  let blocks: { number: number; hash: string }[];

  beforeAll(async () => {
    scratch = realpathSync(mkdtempSync(join(tmpdir(), 'millrace-install-')));
    anvil = await startAnvil();
    await anvil.rpc('anvil_mine', 3);
    const hashOf = async (number: number) =>
      (await anvil.rpc<any>('eth_getBlockByNumber', `0x${number}`, false)).hash;
    blocks = await Promise.all(
      [1, 2, 3].map(async (number) => ({ number, hash: await hashOf(number) })),
    );
    checkRootManifest();
    await installAll(scratch);
  }, 600_000);

  afterAll(async () => {
    await anvil.close();
    rmSync(scratch, { recursive: true, force: true });
  });

  /** Runs a program in an install's folder, and checks that it printed the node's blocks. */
  async function expectBlocks(source: Source, program: string, ...args: string[]) {
    const { stdout } = await run(join(scratch, source), program, ...args);
    expect(
      stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toMatchObject(blocks);
  }

  async function expectLoads(source: Source, program: string, ...flags: string[]) {
    const output = await run(
      join(scratch, source),
      program,
      ...flags,
      'load.mjs',
      PREFIXES[source],
      ...entryNames,
    );
    expect(output).toEqual({ stdout: `${entryNames.length} loaded\n`, stderr: '' });
  }

  const BLOCKS_COMMAND = ['evm', 'blocks', '--from', '1', '--count', '3', '--url'];

  describe.each(['packages', 'tarball', 'git'] as const)('installed from %s', (source) => {
    it('streams blocks by import', () =>
      expectBlocks(source, node, 'blocks.mjs', PREFIXES[source], anvil.url));

    it('streams blocks by the command', () =>
      expectBlocks(
        source,
        join(scratch, source, 'node_modules/.bin/millrace'),
        ...BLOCKS_COMMAND,
        anvil.url,
      ));

    it('gives import and require the same modules, over one core', () => expectLoads(source, node));

    it('loads as CommonJS where an ES module cannot be required', async () => {
      const script = entryNames.map((name) => `require('${PREFIXES[source]}${name}');`).join('');
      const flags = ['--no-experimental-require-module', '-e'];
      const output = await run(join(scratch, source), node, ...flags, script);
      expect(output).toEqual({ stdout: '', stderr: '' });
    });

    it('maps a stack trace to the line of source that threw', async () => {
      const script = `require('${PREFIXES[source]}core/provider').requireText('name')`;
      const line = read(repositoryRoot, 'packages/core/src/arguments.ts')
        .split('\n')
        .findIndex((text) => text.includes('is missing, empty'));
      await expect(
        run(join(scratch, source), node, '--enable-source-maps', '-e', script),
      ).rejects.toThrow(`arguments.ts:${line + 1}:`);
    });
  });

  it('gets the same files from git as from the tarball', () => {
    expect(installed(scratch, 'millrace', 'git').files).toEqual(
      installed(scratch, 'millrace').files,
    );
  });

  describe('the recipe that indexes with the command', SLOW, () => {
    it('fills a database in an empty folder, and resumes', () =>
      followIndexerRecipe(join(scratch, 'indexer'), tarballOf(scratch, 'millrace')));

    it.each(['packages', 'tarball'] as const)(
      'says what to install for a folder, beside the %s',
      (source) => expectPgliteHint(join(scratch, source), anvil.url),
    );
  });

  describeTutorial(() => ({
    folder: join(scratch, 'tutorial'),
    tarball: tarballOf(scratch, 'millrace'),
  }));

  describe.skipIf(lacksRuntimes()).each(Object.entries(RUNTIMES))('on %s', (_, command) => {
    it.each(['packages', 'tarball'] as const)('loads everything from the %s', (source) =>
      expectLoads(source, ...command),
    );

    it('streams blocks by import', () =>
      expectBlocks('tarball', ...command, 'blocks.mjs', 'millrace/', anvil.url));

    it('streams blocks by the command', () =>
      expectBlocks(
        'tarball',
        ...command,
        'node_modules/millrace/dist/cli/main.js',
        ...BLOCKS_COMMAND,
        anvil.url,
      ));
  });

  describeTools(() => ({ folder: join(scratch, 'tools'), nodeUrl: anvil.url }));

  describe.each(packageNames)('the tarball of %s', (name) => {
    const tarball = () => new Uint8Array(readFileSync(tarballOf(scratch, name)));
    const built = (suffix: string) => {
      const { folder, files } = installed(scratch, name);
      const own = files.filter((file) => file.endsWith(suffix) && !file.startsWith('dist/cjs/'));
      return own.map((file) => ({ file, text: read(folder, file), folder }));
    };

    it('holds a README, the licence and built code, and nothing else', () => {
      const { files } = installed(scratch, name);
      expect(files.filter((file) => !file.startsWith('dist'))).toEqual([
        'LICENSE',
        'README.md',
        'package.json',
      ]);
      expect(files.filter((file) => /\.test\.|\/(fixtures|type-checks)\//.test(file))).toEqual([]);
    });

    it('has a source map, with the source in it, for each module', () => {
      expect(built('.js')).not.toEqual([]);
      for (const { file, text, folder } of built('.js')) {
        const map = /\n\/\/# sourceMappingURL=(.+)$/.exec(text)?.[1] ?? 'no map';
        expect(JSON.parse(read(folder, file, '..', map)).sourcesContent, file).toEqual([
          expect.any(String),
        ]);
      }
    });

    it('imports only what its manifest asks for', () => {
      const { dependencies, peerDependencies } = readManifest(installed(scratch, name).folder);
      const used = [...built('.js'), ...built('.d.ts')]
        .flatMap(({ text }) => importsOf(text))
        .filter((specifier) => !specifier.startsWith('.') && !isBuiltin(specifier))
        .map((specifier) => /^(@[^/]+\/)?[^/]+/.exec(specifier)![0]);
      expect(used.filter((used) => !(used in { ...dependencies, ...peerDependencies }))).toEqual(
        [],
      );
    });

    it('has small declarations, free of ws, fp-ts and types inferred from codecs', () => {
      const declarations = built('.d.ts');
      const leaks = declarations.filter(
        ({ file, text }) =>
          /\bTypeOf</.test(text) ||
          importsOf(text).some((from) => /^(isomorphic-ws|ws)\b/.test(from)) ||
          (importsOf(text).some((from) => /^fp-ts\b/.test(from)) && !file.endsWith('/fp.d.ts')),
      );
      expect(leaks.map(({ file }) => file)).toEqual([]);
      const subpaths = entryNames.filter((entry) => `@millrace/${entry}`.startsWith(`${name}/`));
      const allowed =
        name === 'millrace'
          ? MAX_DECLARATION_BYTES * entryNames.length
          : MAX_DECLARATION_BYTES + MORE_DECLARATION_BYTES * subpaths.length;
      expect(declarations.map(({ text }) => text).join('').length).toBeLessThan(allowed);
    });

    it('is clean under publint', async () => {
      const { messages, pkg } = await publint({
        pack: { tarball: tarball().buffer },
        strict: true,
      });
      expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
    });

    it('is clean under are-the-types-wrong', SLOW, async () => {
      const result = await checkPackage(createPackageFromTarballData(tarball()));
      // The command line has nothing to import.
      expect(result.types && result.problems).toEqual(name === '@millrace/cli' ? false : []);
    });
  });

  describe('tsc with skipLibCheck off', SLOW, () => {
    it.each([
      ['ES modules in Node', 'tarball'],
      ['ES modules in Node', 'packages'],
      ['CommonJS, TypeScript 5', 'tarball'],
      ['CommonJS with the old resolver', 'packages'],
    ] as const)('accepts %s, from the %s', async (project, source) => {
      const output = await typeCheck(
        join(scratch, source),
        PROJECTS[project],
        PREFIXES[source],
        entryNames,
      );
      expect(output).toEqual({ stdout: '', stderr: '' });
    });

    it("accepts a page, without Node's types", async () => {
      const output = await typeCheck(
        join(scratch, 'git'),
        PROJECTS.browser,
        'millrace/',
        // This install has no optional peer, which the declarations of core/otel need.
        entryNames.filter((name) => isForBrowsers(name) && name !== 'core/otel'),
      );
      expect(output).toEqual({ stdout: '', stderr: '' });
      expect(existsSync(join(scratch, 'git/node_modules/@types/node'))).toBe(false);
    });
  });

  describe.each([
    ['esbuild', 'tarball'],
    ['Vite', 'packages'],
  ] as const)('%s with no polyfills', (bundler, source) => {
    const prefix = PREFIXES[source];
    const build = (script: string) => bundle(bundler, join(scratch, source), script);

    it.for(entryNames.filter(isForBrowsers))('bundles %s, which loads', async (name) => {
      const bundling = build(`import * as all from '${prefix}${name}'; self.all = all;`);
      await expect(
        bundling,
        'If it needs Node, add it to NODE_ONLY in sizes.ts',
      ).resolves.toBeDefined();
      const { path } = await bundling;
      await run(join(scratch, source), node, '--experimental-websocket', 'page.mjs', path);
    });

    it('has one copy in a bundle that mixes import and require', async () => {
      const { inputs } = await build(`
      import { MillraceError } from '${prefix}core';
      self.isSame = MillraceError === require('${prefix}core').MillraceError;`);
      expect(inputs.filter((input) => /\/errors\.js$/.test(input))).toHaveLength(1);
    });

    it('refuses an entry point that needs Node', async () => {
      await expect(build(`import * as all from '${prefix}relay'; self.all = all;`)).rejects.toThrow(
        'node:',
      );
    });

    it("streams blocks over the page's WebSocket, without ws, fp-ts, io-ts or pako", async () => {
      const { path, inputs } = await build(`
      import { take } from 'rxjs';
      import { createEvm } from '${prefix}evm';
      createEvm({ url }).blocks({ from: 1 }).pipe(take(3))
        .subscribe(({ number, hash }) => console.log(JSON.stringify({ number, hash })));`);
      expect(inputs).toContainEqual(expect.stringContaining('isomorphic-ws/browser'));
      expect(inputs.filter((input) => /node_modules\/(ws|fp-ts|io-ts|pako)\//.test(input))).toEqual(
        [],
      );
      await expectBlocks(source, node, '--experimental-websocket', 'page.mjs', path, anvil.url);
    });

    it('leaves nothing of an import that is not used', async () => {
      const imports = entryNames
        .filter(isForBrowsers)
        .map((name, n) => `import * as unused${n} from '${prefix}${name}';`);
      const { inputs } = await build(`${imports.join('')} self.used = 1;`);
      expect(inputs.filter((input) => input.includes('node_modules'))).toEqual([]);
    });
  });
});
