import { join } from 'node:path';
import { repositoryRoot } from '@millrace/support';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { entryPoints, pages, type Sample, samplesOf } from './pages.js';

function compile(samples: Sample[]) {
  const files = new Map(
    samples.map((sample, n) => [join(import.meta.dirname, `sample-${n}.ts`), sample]),
  );
  const base = ts.readConfigFile(join(repositoryRoot, 'tsconfig.base.json'), (path) =>
    ts.sys.readFile(path),
  );
  const { options } = ts.convertCompilerOptionsFromJson(
    base.config.compilerOptions,
    repositoryRoot,
  );
  options.moduleDetection = ts.ModuleDetectionKind.Force;
  options.paths = Object.fromEntries(
    Object.entries(entryPoints()).map(([name, file]) => [name, [file]]),
  );
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => files.get(path)?.code ?? ts.sys.readFile(path);
  const program = ts.createProgram([...files.keys()], options, host);
  return [...files].flatMap(([path, { page, line }]) => {
    const file = program.getSourceFile(path)!;
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ start = 0, messageText }) =>
        `${page}:${line + file.getLineAndCharacterOfPosition(start).line} ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
  });
}

it('compiles every TypeScript sample in the docs', { timeout: 300_000 }, () => {
  const samples = pages().flatMap(samplesOf);
  const wrong = {
    page: 'wrong',
    line: 1,
    code: "import { createSocket } from 'millrace/core';\ncreateSocket({});",
  };
  expect(samples.length).toBeGreaterThan(0);
  expect(compile([...samples, wrong])).toEqual([
    expect.stringMatching(/^wrong:2 .*'url' is missing/),
  ]);
});
