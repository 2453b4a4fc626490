import type { Subscription } from 'rxjs';
import type { Source, SourceListener } from './discovery.js';
import { createPauseGroup, type PauseGroup } from './pause-group.js';

/**
 * The sources that a bounded consumer's running handler reads. The consumer's own backlog must
 * never pause them, or the handler would never finish. A slower consumer further on may.
 */
export interface HandlerSources extends Pick<PauseGroup, 'add' | 'has' | 'pause' | 'resume'> {
  /** Forgets them all, when the handler has ended. */
  readonly clear: () => void;
}

/** `exempt` keeps the consumer's backlog from pausing a source. */
export function createHandlerSources(exempt: SourceListener): HandlerSources {
  const group = createPauseGroup();
  const registrations = new Set<Subscription>();

  function add(source: Source): Subscription {
    const registration = exempt(source);
    registration.add(group.add(source));
    registrations.add(registration);
    registration.add(() => registrations.delete(registration));
    return registration;
  }

  function clear(): void {
    for (const registration of registrations) registration.unsubscribe();
  }

  return { add, clear, has: group.has, pause: group.pause, resume: group.resume };
}
