import { Subscription } from 'rxjs';
import type { Follower, Source } from './discovery.js';

/** Pauses and resumes a changing set of sources together. */
export interface Brake {
  /** Adds a source. */
  readonly follow: Follower;
  readonly follows: (source: Source) => boolean;
  /** Keeps a source running, even one that was added. */
  readonly spare: Follower;
  /** Pauses the sources, and `emitter` with them, until `release`. */
  readonly apply: (emitter?: Source) => void;
  readonly release: () => void;
  /** Whether there is any source to pause. */
  readonly hasSources: () => boolean;
}

export function createBrake(): Brake {
  /** Each counts its entries, since a socket can be reached along several paths. */
  const followed = new Map<Source, number>();
  const spared = new Map<Source, number>();
  const emitters = new Set<Source>();
  const resumes = new Map<Source, () => void>();
  let isApplied = false;

  function update(source: Source): void {
    const isKnown = followed.has(source) || emitters.has(source);
    const shouldPause = isApplied && isKnown && !spared.has(source);
    const resume = resumes.get(source);
    if (shouldPause && !resume) resumes.set(source, source.pause());
    else if (!shouldPause && resume) {
      resumes.delete(source);
      resume();
    }
  }

  function count(counts: Map<Source, number>, source: Source, change: number): void {
    const total = (counts.get(source) ?? 0) + change;
    if (total) counts.set(source, total);
    else counts.delete(source);
    update(source);
  }

  function enter(counts: Map<Source, number>, source: Source): Subscription {
    count(counts, source, 1);
    return new Subscription(() => count(counts, source, -1));
  }

  return {
    follow: (source) => enter(followed, source),
    follows: (source) => followed.has(source),
    spare: (source) => enter(spared, source),
    hasSources: () => followed.size + emitters.size > 0,
    apply(emitter) {
      if (!isApplied) {
        isApplied = true;
        for (const source of followed.keys()) update(source);
      }
      if (emitter && !followed.has(emitter)) {
        emitters.add(emitter);
        update(emitter);
      }
    },
    release() {
      if (!isApplied) return;
      isApplied = false;
      emitters.clear();
      for (const source of [...resumes.keys()]) update(source);
    },
  };
}
