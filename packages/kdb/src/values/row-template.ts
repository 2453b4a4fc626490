/**
 * An object with these fields, all `null`, for each row of a table to be copied from. Since every
 * field is already its own, a column called `__proto__` stays a column.
 *
 * Making it by `JSON.parse` is a speed trick. V8 sizes a parsed object to its fields, so each copy
 * is one allocation, where a copy of `Object.fromEntries` is two. `pnpm bench kdb-tricks` compares
 * the two. For a million rows, `toRows` takes 630 ms of CPU time with the trick, and 760 ms without.
 */
export function rowTemplate(names: readonly string[]): Record<string, unknown> {
  const fields = names.map((name) => `${JSON.stringify(name)}:null`);
  return JSON.parse(`{${fields.join()}}`) as Record<string, unknown>;
}
