export { createSignalR, type SignalR } from './create-signalr.js';
export type { SignalRRequestOptions, HubCall, Push, PushOptions, SignalROptions } from './types.js';
