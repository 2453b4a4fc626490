import { startDashboard } from './server/dashboard.js';

const port = process.env.PORT?.trim() || '8080';

try {
  if (!/^\d+$/.test(port)) throw new Error(`PORT must be a number, not ${JSON.stringify(port)}`);
  console.log('Starting a local Ethereum node and an exchange simulator…');
  const dashboard = await startDashboard({ port: Number(port), log: console.log });
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void dashboard.close());
  console.log(`The node is at ${dashboard.nodeUrl}`);
  console.log(`Open ${dashboard.url} (Ctrl-C stops it)`);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
