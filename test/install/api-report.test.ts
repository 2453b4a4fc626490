import { expect, it } from 'vitest';
import { apiReports } from '../../scripts/api-report.js';

function reportOf(options: string, unreached = '') {
  const dial = 'export declare function dial(options: Options): void;';
  const declarations = new Map([
    ['demo/index.d.ts', "export { dial } from './dial.js';"],
    ['demo/dial.d.ts', `${options}\n${unreached}\n${dial}`],
  ]);
  const entryPoint = { name: 'demo', packageId: 'demo', module: 'demo/index', source: '' };
  return apiReports(declarations, [entryPoint]).get('demo.api.md');
}

it('reports exports and the types behind them, and changes only when they do', () => {
  const options = 'export interface Options {\n  url: string;\n}';
  const report = reportOf(options);
  expect(report).toContain('export function dial(options: Options): void;');
  expect(report).toMatch(/interface Options {\s+url: string;\s+}/);
  expect(reportOf(`/** Words. */\n${options}`, 'export type Internal = 1;')).toBe(report);
  expect(reportOf(options.replace('url', 'url?'))).not.toBe(report);
});
