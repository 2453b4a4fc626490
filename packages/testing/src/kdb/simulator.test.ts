import { owned } from '@millrace/support/vitest';
import { expect, it } from 'vitest';
import { startKdbSimulator } from './simulator.js';

it("writes a float as a number even if it equals an int's null", async () => {
  const simulator = owned(await startKdbSimulator({ tables: { t: { i: 'int', f: 'float' } } }));
  simulator.publish('t', [{ i: -2_147_483_648, f: -2_147_483_648 }]);
  const json = await fetch(`${simulator.baseUrl}/.json?t`);
  expect(await json.text()).toBe('{"i":null,"f":-2147483648}');
  const csv = await fetch(`${simulator.baseUrl}/q.csv?t`);
  expect(await csv.text()).toBe('i,f\n,-2147483648\n');
});
