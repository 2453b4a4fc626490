import { requireHeap } from '@millrace/core/provider';
import { countOf, type QValue } from './model.js';

/** Roughly what V8 takes for each in plain form, in bytes. */
const COST = { item: 24, row: 32, container: 32, entry: 128 } as const;

const sum = (values: readonly QValue[]): number =>
  values.reduce<number>((bytes, value) => bytes + plainBytes(value), COST.container);

function plainBytes(value: QValue): number {
  switch (value.kind) {
    case 'vector':
      if (value.type === 'byte') return COST.container;
      return COST.container + value.values.length * (value.type === 'char' ? 1 : COST.item);
    case 'list':
      return sum(value.items);
    case 'table':
      return sum(value.columns) + (countOf(value) ?? 0) * COST.row;
    case 'dict':
      return (
        sum([value.keys, value.values]) +
        (value.keys.kind === 'table' ? 0 : (countOf(value.keys) ?? 0) * COST.entry)
      );
    default:
      return COST.item;
  }
}

/** A vector is compact and off the heap, and its plain form is neither. */
export function requireRoomForPlain(value: QValue): void {
  requireHeap('The plain form of this q value', plainBytes(value));
}

/** For text with a row on each line, where no one line is large enough to be refused. */
export function requireRoomForLines(text: string): void {
  let bytes = text.length;
  for (let index = 0; index < text.length; index++) {
    const char = text[index];
    if (char === '\n') bytes += 256;
    else if (char === ',' || char === '[' || char === '{') bytes += 64;
  }
  requireHeap('The reply', bytes);
}
