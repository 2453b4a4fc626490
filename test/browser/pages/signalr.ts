import { createSignalR, type SignalROptions } from '@millrace/signalr';
import { run } from './report.js';

run((options: SignalROptions) => {
  const client = createSignalR(options);
  return [client.stream('tick', { subscribe: { method: 'Join' } }), client];
});
