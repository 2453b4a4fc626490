import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { repositoryRoot, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import type { Page } from 'playwright-core';
import { fromEvent, takeUntil } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { lacksChromium, useChromium } from './fixtures/chromium.js';

const eventually = <T>(check: () => Promise<T>) => vi.waitFor(check, 50_000);

/** Runs the example as `pnpm dashboard` does. */
function runDashboard(port: string) {
  const child = spawn(process.execPath, ['--import', 'tsx', 'main.ts'], {
    cwd: join(repositoryRoot, 'examples', 'dashboard'),
    env: { ...process.env, PORT: port },
  });
  const exitCode = once(child, 'close').then(([code]) => code);
  const stop = () => {
    child.kill('SIGINT');
    return exitCode;
  };
  owned({ close: stop });
  const linesOf = (stream: NodeJS.ReadableStream) =>
    watch(
      fromEvent(createInterface(stream), 'line', String).pipe(takeUntil(fromEvent(child, 'close'))),
    );
  return { out: linesOf(child.stdout), errors: linesOf(child.stderr), exitCode, stop };
}

/** The rows of a table as the user sees them, newest first. */
const rowsOf = (page: Page, id: string) =>
  page.locator(`#${id} tr`).evaluateAll((rows: HTMLTableRowElement[]) =>
    rows.map((row) => ({
      title: row.title,
      cells: [...row.cells].map((cell) => cell.textContent),
      isStruck: getComputedStyle(row.cells[0]!).textDecorationLine === 'line-through',
    })),
  );

const numberIn = (text: string | null | undefined) => Number(text?.replaceAll(',', ''));

describe.skipIf(lacksChromium)('the dashboard in Chromium', () => {
  const { newTab } = useChromium();

  it('stays whole through both cuts and a reorg', { timeout: 180_000 }, async () => {
    const { out, errors, stop } = runDashboard('0');
    const printed = (await out.until((lines) => lines.at(-1)?.startsWith('Open'))).join('\n');
    const nodeUrl = /ws(:\S+)/.exec(printed)![1];
    const { page } = await newTab();
    await page.goto(/http:\S+/.exec(printed)![0]);

    const figure = async (id: string) => numberIn(await page.textContent(`#${id}`));
    const link = (id: string, text: string) => page.locator(id).getByText(text).waitFor();
    const press = (name: string) => page.getByRole('button', { name }).click();

    async function blockOnNode(height: number | 'latest') {
      const params = [height === 'latest' ? height : `0x${height.toString(16)}`, false];
      const response = await fetch(`http${nodeUrl}`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'eth_getBlockByNumber', params }),
      });
      return (await response.json()).result;
    }

    /** Exactly the rows that are not struck out are the node's blocks, and none is skipped. */
    async function expectNodesChain(rows: Awaited<ReturnType<typeof rowsOf>>) {
      for (const { title, cells, isStruck } of rows) {
        const { hash, transactions } = await blockOnNode(numberIn(cells[0]));
        expect(title === hash).toBe(!isStruck);
        if (!isStruck) expect(numberIn(cells[2])).toBe(transactions.length);
      }
      const heights = rows.filter((row) => !row.isStruck).map(({ cells }) => numberIn(cells[0]));
      expect(heights).toEqual(heights.map((_, index) => heights[0]! - index));
      expect(await figure('missing')).toBe(0);
    }

    async function catchesUp() {
      const head = Number((await blockOnNode('latest')).number);
      await eventually(async () => expect(await figure('height')).toBeGreaterThanOrEqual(head));
      const rows = await rowsOf(page, 'blocks');
      expect(rows).toHaveLength(12);
      await expectNodesChain(rows);
    }

    await catchesUp();
    expect(await page.locator('#throughput rect').count()).toBeGreaterThan(40);

    // One memo in six is markup.
    await page.locator('#transfers').getByText('<img src=x onerror=alert(1)>').first().waitFor();
    expect(await page.locator('img').count()).toBe(0);

    for (const [button, id] of [
      ['Cut the node link', '#node-link'],
      ["Cut this page's link", '#page-link'],
    ] as const) {
      const before = await figure('caught-up');
      await press(button);
      await link(id, 'reconnecting');
      await link(id, 'connected');
      await catchesUp();
      expect(await figure('caught-up')).toBeGreaterThan(before);
    }

    await press('Force a reorg');
    const afterReorg = await eventually(async () => {
      const rows = await rowsOf(page, 'blocks');
      expect(rows.some((row) => row.isStruck) && !rows[0]!.isStruck).toBe(true);
      return rows;
    });
    await expectNodesChain(afterReorg);
    await catchesUp();

    // A struck transfer scrolls away within two blocks, which a busy machine can miss.
    const struck = page.locator('#transfers .reverted').first();
    await eventually(async () => {
      if (!(await struck.isVisible())) await press('Force a reorg');
      await struck.waitFor({ timeout: 3000 });
    });

    // The book survived its cut, is in order, and goes on moving under its chart.
    const prices = await page.locator('.book .price').allTextContents();
    const ladder = [...prices.slice(0, 5).reverse(), ...prices.slice(5)].map(numberIn);
    expect(new Set(ladder).size).toBe(10);
    expect(ladder).toEqual(ladder.toSorted((a, b) => a - b));
    for (const side of ['bids', 'asks']) {
      const outline = () => page.getAttribute(`#depth .edge.${side}`, 'd');
      const first = await outline();
      expect(first).toMatch(/^M[\d. ]+(H[\d.e-]+V[\d.]+){10,}H[\d.]+$/);
      await eventually(async () => expect(await outline()).not.toBe(first));
    }

    await page.setViewportSize({ width: 390, height: 800 });
    const width = () => page.evaluate(() => document.documentElement.scrollWidth);
    await eventually(async () => expect(await width()).toBe(390));

    expect(await stop()).toBe(0);
    expect(errors.values).toEqual([]);
    await link('#page-link', 'reconnecting');
  });

  it('names a port that is taken', async () => {
    const { port } = new URL(owned(await startServer()).url);
    const { errors, exitCode } = runDashboard(port);
    expect(await exitCode).toBe(1);
    expect(errors.values.join()).toContain(`Cannot listen on port ${port}`);
  });
});
