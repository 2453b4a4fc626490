import { MillraceError } from '@millrace/core';

/** The answer of a user's yes-or-no callback. A promise is truthy, and would let everything by. */
export function verdictOf(callback: string, answer: unknown): boolean {
  if (!(answer instanceof Promise)) return !!answer;
  answer.catch(() => undefined);
  throw new MillraceError('INVALID_ARGUMENT', `The relay's \`${callback}\` must not be async`, {
    hint: 'Look things up in `authorize`, which may be, and put them in the session.',
  });
}
