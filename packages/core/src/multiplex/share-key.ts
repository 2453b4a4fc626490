/**
 * Says which streams are equal. Text is compared by value, and an object or function, such as a
 * codec, by identity. An array is compared part by part, and its parts may also be other primitives.
 */
export type ShareKey = string | object;

const identities = /* @__PURE__ */ new WeakMap<object, number>();
let lastIdentity = 0;

function textOf(part: unknown): string {
  if (Array.isArray(part)) return `[${part.map(textOf).join()}]`;
  if (Object(part) !== part) return typeof part + JSON.stringify(String(part));
  const object = part as object;
  if (!identities.has(object)) identities.set(object, ++lastIdentity);
  return `#${identities.get(object)}`;
}

/** Equal for equal keys, and so fit to be the key of a `Map`. */
export function shareKeyText(key: ShareKey): string {
  return textOf(key);
}
