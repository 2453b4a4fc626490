/** The heights from `first` to `last`, both included. There are none if `last` is the lower. */
export function heightsBetween(first: number, last: number): number[] {
  const heights: number[] = [];
  for (let height = first; height <= last; height++) heights.push(height);
  return heights;
}
