export { createSignalR, type SignalR } from './create-signalr.js';
export type { CallOptions, HubCall, Push, PushOptions, SignalROptions } from './types.js';
