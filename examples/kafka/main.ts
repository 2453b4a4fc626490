import { runScenario } from './scenario.js';

const { node, clients } = await runScenario(console.log);
for (const [account, balance] of Object.entries(node)) {
  const agrees = clients.every(({ balances }) => balances[account] === balance);
  console.log(`${account} ${balance}: ${agrees ? 'both clients agree' : 'A CLIENT DIFFERS'}`);
  if (!agrees) process.exitCode = 1;
}
