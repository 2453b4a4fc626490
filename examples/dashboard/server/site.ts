import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type Server } from 'node:http';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  "require-trusted-types-for 'script'",
].join('; ');

const pageFile = (name: string): string =>
  fileURLToPath(new URL(`../page/${name}`, import.meta.url));

/** Bundles the page and serves it on loopback. */
export async function serveSite(port: number): Promise<Server> {
  const { outputFiles } = await build({
    entryPoints: [pageFile('main.ts')],
    bundle: true,
    minify: true,
    write: false,
    format: 'esm',
  });
  const files = new Map<string | undefined, [type: string, body: Uint8Array | undefined]>([
    ['/', ['html', await readFile(pageFile('index.html'))]],
    ['/style.css', ['css', await readFile(pageFile('style.css'))]],
    ['/main.js', ['javascript', outputFiles[0]?.contents]],
  ]);

  const server = createServer((request, response) => {
    const [type = 'plain', body] = files.get(request.url?.split('?')[0]) ?? [];
    response.writeHead(body ? 200 : 404, {
      'content-type': `text/${type}; charset=utf-8`,
      'content-security-policy': POLICY,
    });
    response.end(body);
  });
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (cause) {
    throw new Error(`Cannot listen on port ${port}. Set PORT to a free one.`, { cause });
  }
  return server;
}
