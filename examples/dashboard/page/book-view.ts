import type { Book, BookSide, Level } from '@millrace/market';
import { byId, html, label, svg } from './dom.js';

// Prices and sizes are exact strings. Numbers are good enough for pixels and rounded labels.

const LADDER_ROWS = 5;

const fixed = (value: string | number, digits: number): string =>
  Number(value).toLocaleString('en-US', {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  });
const total = (levels: readonly Level[]): number =>
  levels.reduce((sum, { size }) => sum + Number(size), 0);

function showLadder(side: BookSide, levels: readonly Level[]): void {
  const rows = levels.slice(0, LADDER_ROWS).map(({ price, size }) => {
    const cells = [html('td', 'price', fixed(price, 1)), html('td', 'quiet', fixed(size, 4))];
    if (side === 'bids') cells.reverse();
    cells[1]?.classList.add('number');
    return html('tr', side, ...cells);
  });
  byId(side).replaceChildren(...rows);
}

function drawDepth({ bids, asks }: Book, middle: number): void {
  const chart = byId('depth');
  const { width, height } = chart.getBoundingClientRect();
  const floor = height - 18;
  const reach = Math.max(
    ...[...bids, ...asks].map(({ price }) => Math.abs(Number(price) - middle)),
  );
  const deepest = Math.max(total(bids), total(asks));
  const xOf = (price: string): number => (width / 2) * (1 + (Number(price) - middle) / reach);
  const yOf = (size: number): number => floor - (size / deepest) * (floor - 6);

  function staircase(side: BookSide, levels: readonly Level[]): Element[] {
    let size = 0;
    const steps = levels.map((level) => {
      size += Number(level.size);
      return `H${xOf(level.price)}V${yOf(size)}`;
    });
    const edge = `M${xOf(levels[0]?.price ?? '0')} ${floor}${steps.join('')}H${side === 'bids' ? 0 : width}`;
    return [
      svg('path', { class: `area ${side}`, d: `${edge}V${floor}Z` }),
      svg('path', { class: `edge ${side}`, d: edge }),
    ];
  }

  chart.replaceChildren(
    svg('line', { x1: 0, x2: width, y1: floor, y2: floor }),
    ...staircase('bids', bids),
    ...staircase('asks', asks),
    label(width / 2, 12, 'middle', `depth to ${fixed(deepest, 1)} BTC`),
    label(0, height - 2, 'start', fixed(middle - reach, 0)),
    label(width / 2, height - 2, 'middle', fixed(middle, 2)),
    label(width, height - 2, 'end', fixed(middle + reach, 0)),
  );
}

export function showBook(book: Book): void {
  const bid = Number(book.bids[0]?.price);
  const ask = Number(book.asks[0]?.price);
  showLadder('bids', book.bids);
  showLadder('asks', book.asks);
  const hasBothSides = Number.isFinite(ask - bid);
  byId('spread').textContent = hasBothSides ? `spread ${fixed(ask - bid, 1)}` : '';
  if (hasBothSides) drawDepth(book, (bid + ask) / 2);
  else byId('depth').replaceChildren();
}
