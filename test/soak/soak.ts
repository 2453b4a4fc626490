import { keepsPace } from './waiting.js';
import { seedOf } from './random.js';
import { type Outcome, type Plan, runRound } from './round.js';
import type { Scenario } from './scenario.js';
import { FIGURES, type Figures, noFigures } from './timeline.js';

export interface SoakOptions {
  readonly scenarios: readonly Scenario[];
  readonly seed: number;
  /** In all, shared evenly among the scenarios. */
  readonly faults: number;
  readonly print: (text: string) => void;
}

const FAULTS_A_ROUND = 25;
/** Rounds mostly wait, so many share the event loop. One more starts only while it keeps pace. */
const ROUNDS_AT_ONCE = 32;
const CALM_TICKS = 8;
const ROUNDS_A_REPORT = 50;

/** A scenario's first round has the run's own seed, so any round can be replayed as a first one. */
function plansOf({ scenarios, seed, faults }: SoakOptions): Plan[] {
  const plans: Plan[] = [];
  for (let round = 0, left = faults; left > 0; round++) {
    for (const [index, scenario] of scenarios.entries()) {
      const share = Math.min(FAULTS_A_ROUND, Math.ceil(left / (scenarios.length - index)));
      const own = round ? seedOf(seed, round) : seed;
      if (share) plans.push({ scenario, seed: own, faults: share });
      left -= share;
    }
  }
  return plans;
}

function account({ scenario, seed, faults }: Plan, breach: Outcome['breach'] & object): string {
  return [
    `BREACH in ${scenario.name}: ${breach.summary}`,
    ...breach.timeline,
    `Replay: pnpm soak --seed ${seed} --faults ${faults} --only ${scenario.name}\n`,
  ].join('\n');
}

function tableOf(rows: ReadonlyMap<string, Figures>): string {
  const line = (name: string, cells: readonly (string | number)[]): string =>
    name.padEnd(18) + cells.map((cell) => cell.toLocaleString('en').padStart(12)).join('');
  const lines = [...rows].map(([name, row]) =>
    line(
      name,
      FIGURES.map((figure) => row[figure]),
    ),
  );
  return [line('', FIGURES), ...lines].join('\n');
}

function processListeners(): string[] {
  return process
    .eventNames()
    .flatMap((name) => Array<string>(process.listenerCount(name)).fill(String(name)));
}

/** Prints each breach as it is found, then the figures. Gives the number of breaches. */
export async function soak(options: SoakOptions): Promise<number> {
  const { scenarios, print } = options;
  const plans = plansOf(options);
  const rounds = plans.length;
  const names = [...scenarios.map(({ name }) => name), 'all'];
  const rows = new Map(names.map((name) => [name, noFigures()]));
  const listenersBefore = processListeners();
  const startedAt = performance.now();
  let breaches = 0;
  let played = 0;

  async function play(plan: Plan): Promise<void> {
    const { figures, breach } = await runRound(plan);
    for (const row of [rows.get(plan.scenario.name), rows.get('all')] as Figures[]) {
      for (const figure of FIGURES) row[figure] += figures[figure];
    }
    played++;
    if (played % ROUNDS_A_REPORT === 0) print(`${played} of ${rounds} rounds`);
    if (!breach) return;
    breaches++;
    print(account(plan, breach));
  }

  const running = new Set<Promise<unknown>>();
  for (const plan of plans) {
    for (let calm = 0; running.size && calm < CALM_TICKS;) {
      calm = (await keepsPace()) && running.size < ROUNDS_AT_ONCE ? calm + 1 : 0;
    }
    const round: Promise<unknown> = play(plan).then(() => running.delete(round));
    running.add(round);
  }
  await Promise.all(running);

  const listeners = processListeners();
  if (listeners.length > listenersBefore.length) {
    breaches++;
    print(
      `BREACH: the process had listeners for ${listenersBefore.join()}, and now ${listeners.join()}`,
    );
  }
  const seconds = Math.round((performance.now() - startedAt) / 1000);
  print(
    `${tableOf(rows)}\n\nSeed ${options.seed}: ${rounds} rounds in ${seconds} s. Breaches: ${breaches}`,
  );
  return breaches;
}
