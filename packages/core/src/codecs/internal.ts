// What our `io-ts` entry points are built with. It is not public, and may change in any release.
export { extended, jsonType } from './json-type.js';
