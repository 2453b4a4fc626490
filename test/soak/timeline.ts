export const FIGURES = [
  'faults',
  'records',
  'replies',
  'opens',
  'gaps',
  'bad frames',
  'paused',
] as const;

export type Figures = Record<(typeof FIGURES)[number], number>;

export const noFigures = (): Figures =>
  Object.fromEntries(FIGURES.map((name) => [name, 0])) as Figures;

/** What happened in one round. */
export interface Timeline {
  /** The faults since all subscribers were last up to date. */
  readonly faults: string[];
  readonly figures: Figures;
  readonly count: (figure: keyof Figures) => void;
  /** A line with a `topic` is left out when another topic is to blame. */
  readonly log: (text: string, topic?: string) => void;
  /** Starts a new group of faults. Only its lines and those of the group before it are kept. */
  readonly beginEpisode: () => void;
  readonly read: (isRelevant: (topic: string) => boolean) => string[];
}

interface Line {
  readonly text: string;
  readonly topic: string | undefined;
}

const LINES_AT_EACH_END = 45;

export function createTimeline(): Timeline {
  const startedAt = performance.now();
  const figures = noFigures();
  const faults: string[] = [];
  let before: Line[] = [];
  let lines: Line[] = [];

  return {
    faults,
    figures,
    count: (figure) => {
      figures[figure] += 1;
    },
    log(text, topic) {
      const time = (performance.now() - startedAt).toFixed(0).padStart(7);
      lines.push({ text: `${time} ms  ${text}`, topic });
    },
    beginEpisode() {
      before = lines;
      lines = [];
      faults.length = 0;
    },
    read(isRelevant) {
      const texts = [...before, ...lines]
        .filter(({ topic }) => !topic || isRelevant(topic))
        .map(({ text }) => text);
      const omitted = texts.length - 2 * LINES_AT_EACH_END;
      if (omitted > 0) texts.splice(LINES_AT_EACH_END, omitted, `         … ${omitted} more lines`);
      return texts;
    },
  };
}
