import { join } from 'node:path';
import { repositoryRoot } from '@millrace/support';
import ts from 'typescript';
import { entryPoints, type Sample } from './pages.js';

/** Strict options under which `millrace/…` and `@millrace/…` lead to today's source. */
export function sampleOptions(): ts.CompilerOptions {
  const base = ts.readConfigFile(join(repositoryRoot, 'tsconfig.base.json'), (path) =>
    ts.sys.readFile(path),
  );
  const { compilerOptions } = base.config as { compilerOptions: unknown };
  const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, repositoryRoot);
  const paths = Object.entries(entryPoints()).map(
    ([name, file]) => [name, [file]] as [string, string[]],
  );
  return {
    ...options,
    moduleDetection: ts.ModuleDetectionKind.Force,
    paths: Object.fromEntries(paths),
  };
}

/** The files exist only in memory. Named samples share a folder with the others of their page. */
function pathOf({ page, fileName }: Sample, index: number): string {
  if (fileName) return join(import.meta.dirname, page, fileName);
  return join(import.meta.dirname, `sample-${index}.ts`);
}

/** Type-checks each sample as a module of its own, and lists the errors by page and line. */
export function compile(samples: Sample[]): string[] {
  const files = new Map(samples.map((sample, index) => [pathOf(sample, index), sample]));
  const options = sampleOptions();
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => files.get(path)?.code ?? ts.sys.readFile(path);
  host.fileExists = (path) => files.has(path) || ts.sys.fileExists(path);
  delete host.directoryExists;
  const program = ts.createProgram([...files.keys()], options, host);

  return [...files].flatMap(([path, sample]) => {
    const file = program.getSourceFile(path) as ts.SourceFile;
    const errors = [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ];
    return errors.map(({ start = 0, messageText }) => {
      const line = sample.line + file.getLineAndCharacterOfPosition(start).line;
      return `${sample.page}:${line} ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
    });
  });
}
