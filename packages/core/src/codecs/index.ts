export { codec, type DirectCodec } from './codec.js';
export { array, type Fields, isObject, map, nullable, object, optional } from './composites.js';
export { reject } from './mismatch.js';
export { amount, boolean, integer, literal, number, string, unknown } from './scalars.js';
export { toIoTs } from './to-io-ts.js';
