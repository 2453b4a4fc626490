export { codec, type DirectCodec, reject } from './codec.js';
export { array, type Fields, isObject, map, nullable, object, optional } from './composites.js';
export { amount, boolean, integer, literal, number, string, unknown } from './scalars.js';
export { toIoTs } from './to-io-ts.js';
