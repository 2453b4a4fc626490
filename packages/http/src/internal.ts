// What our own packages share. It is not public, and may change in any release.
export { chooseFetch, type Fetch } from './choose-fetch.js';
export { networkFailure } from './failures.js';
export { readBytes } from './read-bytes.js';
