/**
 * Says which streams are equal. Text is compared by value, and an object or function, such as a
 * codec, by identity. An array is compared part by part, and its parts may also be other primitives.
 */
export type ShareKey = string | object;

const identities = /* @__PURE__ */ new WeakMap<object, number>();
let lastIdentity = 0;

/** Numbers an object when it is first seen. */
function identityOf(object: object): number {
  const known = identities.get(object);
  if (known !== undefined) return known;
  lastIdentity++;
  identities.set(object, lastIdentity);
  return lastIdentity;
}

function isObjectOrFunction(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

function textOf(part: unknown): string {
  if (Array.isArray(part)) return `[${part.map(textOf).join()}]`;
  if (isObjectOrFunction(part)) return `#${identityOf(part)}`;
  // The type keeps 1 apart from '1', and the quotes keep 'a,b' apart from two parts.
  return typeof part + JSON.stringify(String(part));
}

/** Gives text that is equal for equal keys, and so can be the key of a `Map`. */
export function shareKeyText(key: ShareKey): string {
  return textOf(key);
}
