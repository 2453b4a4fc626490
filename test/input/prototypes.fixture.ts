import { afterEach, expect } from 'vitest';

/** Two members of a JSON object, which a careless copy or merge turns into a prototype's. */
export const POISON = '"__proto__":{"poisoned":true},"constructor":{"prototype":{"poisoned":true}}';

const BUILT_INS = [Object, Array, Function, Error, Map, String].flatMap((type) => [
  type,
  type.prototype,
]);

/** Fails any test of this file after which a built-in has gained or lost a member. */
export function guardBuiltIns() {
  const members = () => BUILT_INS.map((each) => Reflect.ownKeys(each).map(String).sort());
  const before = members();
  afterEach(() => expect(members()).toEqual(before));
}

/** Fails if anything within `value` has inherited from `POISON`. */
export function expectPlain(value: unknown, seen = new Set()) {
  if (typeof value !== 'object' || !value || ArrayBuffer.isView(value) || seen.has(value)) return;
  seen.add(value);
  if (Object.getPrototypeOf(value)?.poisoned)
    expect.fail(`An object of ${Object.keys(value).join()} took its prototype from the server`);
  for (const name of Object.getOwnPropertyNames(value)) expectPlain(Reflect.get(value, name), seen);
}
