import { watch } from '@millrace/support';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { setUp } from '../../fixtures/allium.js';
import {
  type AlliumTransaction,
  and,
  compileFilter,
  type Filter,
  or,
  where,
  whereOf,
} from '../index.js';

describe('the filter builder', () => {
  it("writes Allium's objects for all eight operators, nested", () => {
    const field = where('a.b');
    const tests = [
      field.eq('0xAB'),
      field.neq('So1'),
      field.gt(2n ** 64n),
      field.gte(1),
      field.lt(1.5),
      field.lte(2),
    ];
    const condition = (operator: string, value: unknown) => ({ field: 'a.b', operator, value });
    expect(and(...tests, or(field.in([1n, true]), field.exists()))).toEqual({
      op: 'AND',
      conditions: [
        condition('=', '0xab'),
        condition('!=', 'So1'),
        condition('>', '18446744073709551616'),
        condition('>=', 1),
        condition('<', 1.5),
        condition('<=', 2),
        { op: 'OR', conditions: [condition('in', ['1', true]), condition('exists', true)] },
      ],
    });
  });

  it('builds the same filters when it is given a record type', () => {
    const tx = whereOf<AlliumTransaction>();
    expect(tx('value').gt(5n)).toEqual(where('value').gt('5'));
    expect(whereOf<{ a?: { b: number } }>()('a.b').lt(1)).toMatchObject({ field: 'a.b' });
  });

  const cyclic = { op: 'OR', conditions: [] as unknown[] };
  cyclic.conditions.push(cyclic);
  it.each([
    ['value > 1', 'filter'],
    [{ field: 'a..b', operator: '=', value: 1 }, 'filter.field'],
    [{ field: 'a', operator: '==', value: 1 }, 'filter.operator'],
    [{ field: 'a', operator: '=', value: undefined }, 'filter.value'],
    [{ field: 'a', operator: '=', value: NaN }, 'filter.value'],
    [{ field: 'a', operator: '>', value: 1e18 }, 'filter.value'],
    [{ field: 'a', operator: '>', value: true }, 'filter.value'],
    [{ field: 'a', operator: 'in', value: [] }, 'filter.value'],
    [{ field: 'a', operator: 'IN', value: [1, null] }, 'filter.value.1'],
    [{ field: 'a', operator: 'exists', value: 'yes' }, 'filter.value'],
    [{ field: 'a', operator: 'in', data_source_id: 'x' }, 'filter.data_source_id'],
    [{ op: 'NOT', conditions: [] }, 'filter.op'],
    [{ op: 'and', conditions: [] }, 'filter.conditions'],
    [{ op: 'AND', conditions: [{}] }, 'filter.conditions.0.field'],
    [cyclic, 'filter'],
  ])('names the faulty part of malformed filter %#', (filter, field) => {
    expect(() => compileFilter(filter as Filter)).toThrow(
      expect.objectContaining({ code: 'INVALID_ARGUMENT', field }),
    );
  });
});

describe('compileFilter', () => {
  it.each([
    [where('v').gt(10n ** 18n), { v: '1000000000000000001' }, true],
    [where('v').gt(10n ** 18n), { v: '9' }, false],
    [where('v').eq(10n ** 21n), { v: '1e+21' }, true],
    [where('v').lt('0.30000000000000001'), { v: 0.3 }, true],
    [where('v').in(['0xAb']), { v: '0xaB' }, true],
    [where('v').eq('USDC'), { v: 'usdc' }, false],
    [where('v').neq(1), {}, false],
    [where('v').exists(false), { v: null }, true],
    [where('constructor').exists(), {}, false],
    [where('1.coin').eq('ETH'), ['0xa', { coin: 'ETH' }], true],
  ])('evaluates %o on %o as %s', (filter, record, passes) => {
    expect(compileFilter(filter)(record)).toBe(passes);
  });

  it('lets through the same records as the simulator', async () => {
    const amounts = fc.constantFrom(0n, 9n, 10n, 10n ** 18n, 10n ** 18n + 1n);
    const value = fc.oneof(amounts, amounts.map(String), fc.constantFrom(9, 9.5));
    const field = fc.constantFrom('a', 'b.c', 'missing').map(where);
    const test = fc.constantFrom(...(['eq', 'neq', 'gt', 'gte', 'lt', 'lte'] as const));
    const { filter } = fc.letrec<{ filter: Filter }>((tie) => ({
      filter: fc.oneof(
        { maxDepth: 3 },
        fc.tuple(field, test, value).map(([tests, name, operand]) => tests[name](operand)),
        fc.tuple(field, value, value).map(([tests, ...operands]) => tests.in(operands)),
        fc.tuple(field, fc.boolean()).map(([tests, present]) => tests.exists(present)),
        fc
          .tuple(fc.constantFrom(and, or), tie('filter'), tie('filter'))
          .map(([op, a, b]) => op(a, b)),
      ),
    }));
    const record = fc.record({ a: fc.option(value), b: fc.record({ c: value }) });
    const records = fc.sample(record, { seed: 1, numRuns: 40 }).map((row, id) => ({ id, ...row }));
    const filters = fc.sample(filter, { seed: 2, numRuns: 60 });

    const { simulator, allium } = await setUp();
    const topics = filters.map((_, index) => `test.t${index}`);
    topics.forEach((topic, index) => watch(allium.stream(topic, { filter: filters[index] })));
    await simulator.whenStreaming(...topics);
    const served = topics.map((topic) => records.filter((row) => simulator.publish(topic, row)));
    expect(filters.map((one) => records.filter(compileFilter(one)))).toEqual(served);
    expect(new Set(served.map((rows) => rows.length)).size).toBeGreaterThan(10);
  });
});
