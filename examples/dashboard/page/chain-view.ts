import { byId, grouped, html, label, svg } from './dom.js';
import type { BlockRow, ChainState, Transfer } from './chain-state.js';

const BLOCK_ROWS = 12;
const TRANSFER_ROWS = 5;
const CHART_BLOCKS = 48;
const TAGS = { live: '', late: 'caught up', reverted: 'reorged' };

export const WEI_PER_ETHER = 10n ** 18n;

const ether = (wei: bigint): string =>
  `${grouped(wei / WEI_PER_ETHER)}.${String(wei % WEI_PER_ETHER).padStart(18, '0')}`;

function blockRow({ number, hash, txCount, gasUsed, state }: BlockRow): HTMLElement {
  const row = html(
    'tr',
    state,
    html('td', '', grouped(number)),
    html('td', 'quiet', `${hash.slice(0, 10)}…${hash.slice(-6)}`),
    html('td', 'number', String(txCount)),
    html('td', 'number', grouped(gasUsed)),
    html('td', 'state', TAGS[state] && html('span', 'tag', TAGS[state])),
  );
  return Object.assign(row, { title: hash });
}

function drawThroughput(all: readonly BlockRow[]): void {
  const chart = byId('throughput');
  const { width, height } = chart.getBoundingClientRect();
  const first = Math.max(...all.map(({ number }) => number)) - CHART_BLOCKS + 1;
  const rows = all.filter(({ number }) => number >= first);
  const top = Math.ceil(Math.max(1, ...rows.map(({ txCount }) => txCount)) / 5) * 5;
  const left = 26;
  const floor = height - 20;
  const slot = (width - left) / CHART_BLOCKS;
  const xOf = (number: number): number => left + (number - first) * slot;
  const yOf = (count: number): number => floor - (count / top) * (floor - 12);

  const grid = Array.from({ length: top / 5 + 1 }, (_, step) => step * 5).flatMap((count) => [
    svg('line', { x1: left, x2: width, y1: yOf(count), y2: yOf(count) }),
    label(left - 8, yOf(count) + 4, 'end', String(count)),
  ]);
  const heights = [...new Set(rows.map(({ number }) => number))]
    .filter((number) => number % 10 === 0)
    .map((number) => label(xOf(number) + slot / 2, height - 3, 'middle', grouped(number)));
  // Outlines go on top, where a taller replacement cannot hide them.
  const layer = ({ state }: BlockRow): number => Number(state === 'reverted');
  const bars = rows
    .toSorted((a, b) => layer(a) - layer(b))
    .map(({ number, txCount, state }) =>
      svg('rect', {
        class: state,
        rx: 2,
        x: xOf(number) + slot * 0.15,
        width: slot * 0.7,
        y: yOf(txCount),
        height: floor - yOf(txCount),
      }),
    );
  chart.replaceChildren(...grid, ...heights, ...bars);
}

export function showChain({ rows, height, caughtUp, reorged, missing }: ChainState): void {
  byId('height').textContent = height === undefined ? '–' : grouped(height);
  byId('caught-up').textContent = grouped(caughtUp);
  byId('reorged').textContent = grouped(reorged);
  byId('missing').textContent = grouped(missing);
  byId('blocks').replaceChildren(...rows.slice(-BLOCK_ROWS).reverse().map(blockRow));
  drawThroughput(rows);
}

export function showTransfers(transfers: readonly Transfer[]): void {
  const rows = transfers
    .slice(-TRANSFER_ROWS)
    .reverse()
    .map(({ blockNumber, value, memo, reverted }) =>
      html(
        'tr',
        reverted ? 'reverted' : '',
        html('td', '', grouped(blockNumber)),
        html('td', 'number', ether(value)),
        html('td', 'memo quiet', memo),
      ),
    );
  byId('transfers').replaceChildren(...rows);
}
