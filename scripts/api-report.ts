import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import {
  CompilerState,
  Extractor,
  ExtractorConfig,
  ExtractorLogLevel,
} from '@microsoft/api-extractor';
import type { Output } from './compile.js';
import { type EntryPoint, isPublic, root, SCOPE } from './workspace.js';

const reportName = ({ name }: EntryPoint): string => `${name.replaceAll('/', '.')}.api.md`;

function write(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/**
 * Writes the declarations as linked packages. API Extractor then shows a type of another package
 * as an import, and does not copy it into each report that uses it.
 */
function layOutPackages(folder: string, output: Output, entryPoints: EntryPoint[]): void {
  for (const [path, text] of output) {
    if (path.endsWith('.d.ts')) write(join(folder, path), text);
  }
  mkdirSync(join(folder, 'node_modules', SCOPE), { recursive: true });
  for (const id of new Set(entryPoints.map(({ packageId }) => packageId))) {
    const exports: Record<string, string> = {};
    for (const { packageId, name, module } of entryPoints) {
      if (packageId === id) exports[`.${name.slice(id.length)}`] = `.${module.slice(id.length)}.js`;
    }
    const manifest = { name: SCOPE + id, version: '0.0.0', type: 'module', exports };
    write(join(folder, id, 'package.json'), JSON.stringify(manifest));
    symlinkSync(join(folder, id), join(folder, 'node_modules', SCOPE, id), 'junction');
  }
}

function configure(folder: string, entryPoint: EntryPoint): ExtractorConfig {
  const projectFolder = join(folder, entryPoint.packageId);
  const quiet = { logLevel: ExtractorLogLevel.None };
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(projectFolder, 'package.json'),
    configObject: {
      projectFolder,
      mainEntryPointFilePath: join(folder, `${entryPoint.module}.d.ts`),
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { extends: join(root, 'tsconfig.base.json'), files: [] } },
      apiReport: {
        enabled: true,
        // A type that is not exported still shapes what users may pass and get.
        includeForgottenExports: true,
        reportFileName: reportName(entryPoint),
        reportFolder: join(folder, 'reports'),
        reportTempFolder: join(folder, 'reports'),
      },
      messages: {
        extractorMessageReporting: { default: quiet },
        tsdocMessageReporting: { default: quiet },
      },
    },
  });
}

/** Drops what is no part of the API: notes on missing doc comments, and how a type was imported. */
function withoutRemarks(report: string): string {
  return report
    .replace(/^ *\/\/ (@public|\(undocumented\)).*\n/gm, '')
    .replace(/^import type /gm, 'import ');
}

/** API Extractor's report of each public entry point, by the name of its file. */
export function apiReports(output: Output, entryPoints: EntryPoint[]): Map<string, string> {
  // The folder is under the root, so that rxjs and the other dependencies resolve.
  mkdirSync(join(root, '.tmp'), { recursive: true });
  const folder = mkdtempSync(join(root, '.tmp', 'api-'));
  try {
    layOutPackages(folder, output, entryPoints);
    const reports = new Map<string, string>();
    let compilerState: CompilerState | undefined;
    for (const entryPoint of entryPoints.filter(isPublic)) {
      const config = configure(folder, entryPoint);
      // One compiler serves every entry point, which saves most of the time.
      compilerState ??= CompilerState.create(config, {
        additionalEntryPoints: entryPoints.map(({ module }) => join(folder, `${module}.d.ts`)),
      });
      const { succeeded } = Extractor.invoke(config, {
        compilerState,
        localBuild: true,
        messageCallback(message) {
          message.handled = message.logLevel !== ExtractorLogLevel.Error;
        },
      });
      if (!succeeded) throw new Error(`API Extractor failed on ${entryPoint.name}`);
      const name = reportName(entryPoint);
      reports.set(name, withoutRemarks(readFileSync(join(folder, 'reports', name), 'utf8')));
    }
    return reports;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
