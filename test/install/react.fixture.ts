import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deployToken, repositoryRoot, startAnvil } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy, startServer } from '@millrace/testing';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { lacksChromium, useChromium } from '../browser/chromium.fixture.js';
import { run } from './shell.fixture.js';
import type { Setting } from './tools.fixture.js';

const PATIENCE = { timeout: 60_000 };

/** `show(props)` mounts the component or changes it, and `show()` unmounts it. */
const APP = `
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { WalletView } from './wallet.tsx';
const root = createRoot(document.querySelector('main'));
window.show = (props) => root.render(<StrictMode>{props && <WalletView {...props} />}</StrictMode>);`;

function writeRecipe(folder: string, url: string) {
  const page = readFileSync(join(repositoryRoot, 'docs/react.md'), 'utf8');
  const [, recipe] = /```tsx\n([^]*?)```/.exec(page)!;
  writeFileSync(join(folder, 'wallet.tsx'), recipe!.replace('ws://127.0.0.1:8545', url));
}

/** StrictMode runs effects twice only in React's development build. */
async function serveApp(folder: string) {
  const { outputFiles } = await build({
    stdin: { contents: APP, resolveDir: folder, loader: 'jsx' },
    define: { 'process.env.NODE_ENV': '"development"' },
    jsx: 'automatic',
    bundle: true,
    write: false,
  });
  const html = '<!doctype html><meta charset="utf-8"><main></main><script src="/app.js"></script>';
  const server = await startServer({
    onRequest: ({ url }, response) => response.end(url === '/app.js' ? outputFiles[0]!.text : html),
  });
  return owned(server).baseUrl;
}

export function describeReact(setting: Setting) {
  describe.skipIf(lacksChromium)('the React recipe', () => {
    const { newTab } = useChromium();

    it('compiles', async () => {
      const { folder } = setting();
      writeRecipe(folder, 'ws://127.0.0.1');
      const flags =
        '--noEmit --strict --skipLibCheck --jsx react-jsx --module preserve --target es2022';
      const tsc = ['node_modules/typescript/bin/tsc', ...flags.split(' '), 'wallet.tsx'];
      expect(await run(folder, process.execPath, ...tsc)).toEqual({ stdout: '', stderr: '' });
    });

    it('shows the right balance and list under StrictMode, whatever the chain does', async () => {
      const anvil = owned(await startAnvil());
      const token = await deployToken(anvil);
      const [payer, payee] = token.accounts as [string, string];
      await token.transfer(payee, 100n);
      await anvil.rpc('anvil_mine', 70);
      await token.transfer(payee, 1n);
      const proxy = owned(await startFaultProxy({ target: anvil.url }));
      writeRecipe(setting().folder, proxy.url);
      const { page } = await newTab();
      await page.goto(await serveApp(setting().folder));

      const show = (account?: string) =>
        page.evaluate(
          (props) => (window as any).show(props),
          account && { token: token.address, account },
        );
      async function expectWallet(account: string, changes: string[]) {
        const shown = () => page.locator('output, li, [role=alert]').allTextContents();
        await expect
          .poll(shown, PATIENCE)
          .toEqual([String(await token.balanceOf(account)), ...changes]);
      }

      await show(payee);
      await expectWallet(payee, ['1']);
      await token.transfer(payee, 2n);
      await expectWallet(payee, ['2', '1']);

      await anvil.rpc('anvil_reorg', 1, [[token.transferCall(payee, 3n), 0]]);
      await anvil.rpc('anvil_mine', 1);
      await expectWallet(payee, ['3', '1']);
      expect(proxy.totalLinks()).toBe(1);

      proxy.refuse();
      await page.getByText('Offline').waitFor();
      await token.transfer(payee, 4n);
      proxy.restore();
      await expectWallet(payee, ['4', '3', '1']);

      await token.transfer(payer, 9n);
      await show(payer);
      await expectWallet(payer, ['0', '-4', '-3', '-1']);

      await show();
      await expect.poll(proxy.openLinks, PATIENCE).toBe(0);
    });
  });
}
