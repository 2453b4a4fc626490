import { invalidArgument } from '@millrace/core/internal';

/** Where a hook may be written: in the relay's options, or in a stream's or request's definition. */
type HookPlace = 'relay' | 'stream' | 'request';

const HOOKS: Record<HookPlace, readonly string[]> = {
  relay: ['authorize', 'origins'],
  stream: ['allow', 'filter'],
  request: [],
};
const MISSPELLINGS = ['authorise', 'origin'];
const LOOK_ALIKES = [...HOOKS.relay, ...HOOKS.stream, ...MISSPELLINGS];

/** Refuses a hook that would never be called, since the relay would then let everyone by. */
export function checkHooks(place: HookPlace, holder: object, prefix = ''): void {
  for (const name of LOOK_ALIKES) {
    const hook = (holder as Record<string, unknown>)[name];
    if (hook === undefined) continue;
    if (!HOOKS[place].includes(name)) {
      throw invalidArgument(
        `${prefix}${name} would have no effect`,
        'The relay takes `authorize` and `origins`, and the definition of a stream takes `allow` and `filter`. A request checks the session in its `run`.',
      );
    }
    // `origins` may also be a list, which `originCheck` reads.
    if (name !== 'origins' && typeof hook !== 'function') {
      throw invalidArgument(`${prefix}${name} must be a function`);
    }
  }
}
