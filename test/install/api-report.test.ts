import { expect, it } from 'vitest';
import { apiReports } from '../../scripts/api-report.js';

async function reportOf(options: string, unreached = '') {
  const declarations = new Map([
    ['demo/index.d.ts', "export { open } from './open.js';"],
    [
      'demo/open.d.ts',
      `${options} ${unreached} export declare function open(options: Options): void;`,
    ],
  ]);
  const entryPoint = { name: 'demo', packageId: 'demo', module: 'demo/index', source: '' };
  return (await apiReports(declarations, [entryPoint])).get('demo.md');
}

it('reports exports and the types behind them, and changes only when they do', async () => {
  const options = 'export interface Options { url: string }';
  const report = await reportOf(options);
  expect(report).toContain('export function open(options: Options): void;');
  expect(report).toContain('interface Options {\n  url: string;\n}');
  expect(await reportOf(`/** Words. */ ${options}`, 'export type Internal = 1;')).toBe(report);
  expect(await reportOf(options.replace('url', 'url?'))).not.toBe(report);
});
