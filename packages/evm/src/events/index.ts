export { type EventDescription, type EventInput, listEvents } from './abi.js';
export type { EvmEvent, EventsAbi } from './event-types.js';
export { events } from './events.js';
export type { ContractOptions, ContractsOptions, CreatedBy, EventsOptions } from './options.js';
