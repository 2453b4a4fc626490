// How the answers of a user's hooks are read. A doubtful answer never lets a client in.
import { isObject } from '@millrace/core/codecs';
import { invalidArgument } from '@millrace/core/internal';
import { resolve } from '@millrace/core/provider';
import { isObservable, mergeMap, type Observable, of } from 'rxjs';

function hasMethod(value: unknown, name: PropertyKey): boolean {
  return typeof (value as Record<PropertyKey, unknown> | null | undefined)?.[name] === 'function';
}

const isAsync = (answer: unknown): boolean => isObservable(answer) || hasMethod(answer, 'then');

/**
 * Reads the answer of a yes-or-no hook. Only `true` is a yes: a promise of `false`, an empty list
 * and `indexOf`'s -1 are all truthy, and would let everything by.
 */
export function isYes(hook: string, answer: unknown): boolean {
  if (answer === true) return true;
  if (!answer) return false;
  // Nobody will wait for this promise, and its rejection would end the process.
  if (answer instanceof Promise) answer.catch(() => undefined);
  const summary = `The relay's \`${hook}\` must return true or false`;
  if (!isAsync(answer)) throw invalidArgument(summary);
  throw invalidArgument(
    `${summary}, and must not be async`,
    'Look things up in `authorize`, which may be, and put them in the session.',
  );
}

/** Whether a truthy value is one of the usual ways to report a failure. */
function isFailure(answer: unknown): boolean {
  if (answer instanceof Error) return true;
  if (answer instanceof Boolean) return !answer.valueOf();
  if (answer instanceof Response) return !answer.ok;
  // These are the failures of fp-ts's `Either` and `Option`.
  return isObject(answer) && (answer._tag === 'Left' || answer._tag === 'None');
}

/** Whether a value is work that has yet to be run, such as a task or a generator. */
function isUnfinished(answer: unknown): boolean {
  const isIterator = hasMethod(answer, 'next') && hasMethod(answer, Symbol.iterator);
  return typeof answer === 'function' || isIterator || hasMethod(answer, Symbol.asyncIterator);
}

/** Waits for the answer of `authorize`, and emits the session, or `undefined` for a refusal. */
export function sessionOf(answer: unknown): Observable<unknown> {
  if (isAsync(answer)) return resolve(() => answer).pipe(mergeMap(sessionOf));
  if (isUnfinished(answer)) {
    const summary = "The relay's `authorize` must give a session, not a function or an iterator";
    throw invalidArgument(summary);
  }
  return of(!answer || isFailure(answer) ? undefined : answer);
}
