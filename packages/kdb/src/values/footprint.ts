/** Estimates the heap that a conversion would take, so that it is refused before it can crash. */
import { requireHeap } from '@millrace/core/provider';
import { countOf, type QValue } from './model.js';

/** Roughly how many bytes V8 takes for each part of a plain value. */
const COST = { item: 24, row: 32, container: 32, mapEntry: 128 } as const;
/** The same for each line of a text reply, and for each cell or nested value in it. */
const TEXT_COST = { line: 256, cell: 64 } as const;

const listBytes = (values: readonly QValue[]): number =>
  values.reduce<number>((bytes, value) => bytes + plainBytes(value), COST.container);

function plainBytes(value: QValue): number {
  switch (value.kind) {
    case 'vector':
      if (value.type === 'byte') return COST.container;
      return COST.container + value.values.length * (value.type === 'char' ? 1 : COST.item);
    case 'list':
      return listBytes(value.items);
    case 'table':
      return listBytes(value.columns) + (countOf(value) ?? 0) * COST.row;
    case 'dict': {
      // A keyed table becomes rows, which its two sides have counted already.
      const entries = value.keys.kind === 'table' ? 0 : (countOf(value.keys) ?? 0);
      return listBytes([value.keys, value.values]) + entries * COST.mapEntry;
    }
    default:
      return COST.item;
  }
}

/**
 * A value that fitted as compact vectors, outside the heap, may still not fit as plain JavaScript.
 */
export function requireRoomForPlain(value: QValue): void {
  requireHeap('The plain form of this q value', plainBytes(value));
}

/** Checks a text reply as a whole, since its lines are parsed one by one and each is small. */
export function requireRoomForLines(text: string): void {
  let bytes = text.length;
  for (let index = 0; index < text.length; index++) {
    const char = text[index];
    if (char === '\n') bytes += TEXT_COST.line;
    else if (char === ',' || char === '[' || char === '{') bytes += TEXT_COST.cell;
  }
  requireHeap('The reply', bytes);
}
