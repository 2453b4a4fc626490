import { Subscription } from 'rxjs';
import type { Source, SourceListener } from './discovery.js';

/** Pauses and resumes a changing set of sources together. */
export interface PauseGroup {
  /** Adds a source, until the result is unsubscribed. */
  readonly add: SourceListener;
  readonly has: (source: Source) => boolean;
  /** Keeps a source running even if it was added, until the result is unsubscribed. */
  readonly exempt: SourceListener;
  /** Pauses the sources until `resume`. An `emitter` that was never added is paused with them. */
  readonly pause: (emitter?: Source) => void;
  readonly resume: () => void;
  /** Whether there is any source to pause. */
  readonly hasSources: () => boolean;
}

export function createPauseGroup(): PauseGroup {
  // Both count how often a source was entered, since one socket can be reached along several paths.
  const members = new Map<Source, number>();
  const exemptions = new Map<Source, number>();
  /** The sources that are known only because they emitted a value during this pause. */
  const emitters = new Set<Source>();
  /** Holds, for each paused source, the function that resumes it. */
  const resumers = new Map<Source, () => void>();
  let isPaused = false;

  function update(source: Source): void {
    const isKnown = members.has(source) || emitters.has(source);
    const shouldPause = isPaused && isKnown && !exemptions.has(source);
    const resume = resumers.get(source);
    if (shouldPause && !resume) {
      resumers.set(source, source.pause());
    } else if (!shouldPause && resume) {
      resumers.delete(source);
      resume();
    }
  }

  function changeCount(counts: Map<Source, number>, source: Source, change: number): void {
    const count = (counts.get(source) ?? 0) + change;
    if (count > 0) counts.set(source, count);
    else counts.delete(source);
    update(source);
  }

  function enter(counts: Map<Source, number>, source: Source): Subscription {
    changeCount(counts, source, 1);
    return new Subscription(() => changeCount(counts, source, -1));
  }

  return {
    add: (source) => enter(members, source),
    has: (source) => members.has(source),
    exempt: (source) => enter(exemptions, source),
    hasSources: () => members.size > 0 || emitters.size > 0,
    pause(emitter) {
      if (!isPaused) {
        isPaused = true;
        for (const source of members.keys()) update(source);
      }
      if (emitter && !members.has(emitter)) {
        emitters.add(emitter);
        update(emitter);
      }
    },
    resume() {
      if (!isPaused) return;
      isPaused = false;
      emitters.clear();
      for (const source of [...resumers.keys()]) update(source);
    },
  };
}
