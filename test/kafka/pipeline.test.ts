import { runScenario } from '@millrace/example-kafka/scenario';
import { expect, it } from 'vitest';
import { noKcat } from './fixtures/cluster.js';

it.skipIf(noKcat)(
  "carries anvil's logs through Kafka and relays, two reorgs and a killed ingester",
  async () => {
    const { node, clients } = await runScenario(() => undefined);
    expect(Object.values(node).filter((balance) => balance > 2n ** 53n)).toHaveLength(6);
    expect(clients.map(({ balances }) => balances)).toEqual([node, node]);
    for (const { reverts } of clients) expect(reverts).toBeGreaterThanOrEqual(5);
  },
  180_000,
);
