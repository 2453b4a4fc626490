export type { KdbFunction, KdbUpdate } from './process.js';
export { type KdbSimulator, type KdbSimulatorOptions, startKdbSimulator } from './simulator.js';
export type { KdbRow, KdbValue } from './value.js';
