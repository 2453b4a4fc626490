import { join, posix } from 'node:path';
import { format } from 'prettier';
import ts from 'typescript';
import { compilerOptions, type Output } from './compile.js';
import { type EntryPoint, root, SCOPE } from './workspace.js';

/** Where the declarations pretend to be. Under the root, so that rxjs and the rest resolve. */
const BASE = join(root, 'dist').replaceAll('\\', '/');
const printer = ts.createPrinter({ removeComments: true });

function programOver(output: Output, entryPoints: EntryPoint[]): ts.Program {
  const files = new Map([...output].map(([path, text]) => [posix.join(BASE, path), text]));
  const paths = entryPoints.map(({ name, module }): [string, string[]] => [
    SCOPE + name,
    [`${BASE}/${module}.d.ts`],
  ]);
  const options = { ...compilerOptions(), paths: Object.fromEntries(paths) };
  const isOurs = (path: string): boolean => path.startsWith(BASE);
  return ts.createProgram(
    paths.flatMap(([, file]) => file),
    options,
    {
      ...ts.createCompilerHost(options),
      readFile: (path) => files.get(path) ?? ts.sys.readFile(path),
      fileExists: (path) => (isOurs(path) ? files.has(path) : ts.sys.fileExists(path)),
      directoryExists: (path) => isOurs(path) || ts.sys.directoryExists(path),
      getSourceFile(path, version) {
        const text = files.get(path) ?? ts.sys.readFile(path);
        return text === undefined ? undefined : ts.createSourceFile(path, text, version);
      },
    },
  );
}

/** The statements that declare a symbol at the top of one of our files. */
function statementsOf(symbol: ts.Symbol): ts.Node[] {
  return (symbol.declarations ?? [])
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => ts.isSourceFile(node) || ts.isSourceFile(node.parent))
    .filter((node) => node.getSourceFile().fileName.startsWith(BASE));
}

function print(node: ts.Node): string {
  return printer
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/^export /, '')
    .replace(/import\("\.[^"]*"\)\./g, '');
}

/** Each entry point's exports in alphabetical order, then the unexported types that they expose. */
export async function apiReports(
  output: Output,
  entryPoints: EntryPoint[],
): Promise<Map<string, string>> {
  const program = programOver(output, entryPoints);
  const checker = program.getTypeChecker();
  const original = (symbol: ts.Symbol): ts.Symbol =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const byName = (a: ts.Symbol, b: ts.Symbol): number => a.name.localeCompare(b.name, 'en');
  const exportsOf = ({ module }: EntryPoint): ts.Symbol[] => {
    const symbol = checker.getSymbolAtLocation(
      program.getSourceFile(`${BASE}/${module}.d.ts`) as ts.Node,
    );
    return symbol ? checker.getExportsOfModule(symbol).sort(byName) : [];
  };
  const published = new Set(entryPoints.flatMap(exportsOf).map(original));

  function report(entryPoint: EntryPoint): string {
    const hidden = new Set<ts.Symbol>();
    function findHidden(node: ts.Node): void {
      const found = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
      const symbol = found && original(found);
      if (symbol && !published.has(symbol) && !hidden.has(symbol) && statementsOf(symbol).length) {
        if (!statementsOf(symbol).some(ts.isSourceFile)) hidden.add(symbol);
        statementsOf(symbol).forEach(findHidden);
      }
      node.forEachChild(findHidden);
    }
    function describe(exported: ts.Symbol): string {
      const symbol = original(exported);
      const statements = statementsOf(symbol);
      if (statements.some(ts.isSourceFile)) {
        const members = checker.getExportsOfModule(symbol).sort(byName).map(describe);
        return `export namespace ${exported.name} {\n${members.join('\n\n')}\n}`;
      }
      statements.forEach(findHidden);
      const isPlain = exported.name === symbol.name && statements.length;
      if (isPlain)
        return statements
          .map((node) => `export ${print(node).replace(/^declare /, '')}`)
          .join('\n');
      return [...statements.map(print), `export { ${symbol.name} as ${exported.name} };`].join(
        '\n',
      );
    }
    const parts = exportsOf(entryPoint).map(describe);
    if (hidden.size) parts.push('// Not exported, but part of the types above.');
    return [...parts, ...[...hidden].sort(byName).flatMap(statementsOf).map(print)].join('\n\n');
  }

  const reports = new Map<string, string>();
  for (const entryPoint of entryPoints) {
    const code = await format(report(entryPoint), {
      parser: 'typescript',
      singleQuote: true,
      printWidth: 100,
    });
    reports.set(
      `${entryPoint.name.replaceAll('/', '.')}.md`,
      `# ${SCOPE}${entryPoint.name}\n\nWritten by \`pnpm api\`.\n\n\`\`\`ts\n${code}\`\`\`\n`,
    );
  }
  return reports;
}
