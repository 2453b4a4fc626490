import { createRelayClient, type RelayClientOptions } from '@millrace/relay/client';
import { run } from './report.js';

run((options: RelayClientOptions & { stream: string; request?: string }) => {
  const client = createRelayClient(options);
  return [
    options.request ? client.request(options.request) : client.stream(options.stream),
    client,
  ];
});
