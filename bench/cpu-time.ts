import { median, ROUNDS } from './harness.js';

/** The CPU time of one call, to three digits: the median of several rounds, after one to warm up. */
export function cpuMsOf(action: () => unknown, callsPerRound: number): number {
  function round(): number {
    const start = process.cpuUsage();
    for (let call = 0; call < callsPerRound; call++) action();
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000 / callsPerRound;
  }
  round();
  return Number(median(Array.from({ length: ROUNDS }, round)).toPrecision(3));
}
