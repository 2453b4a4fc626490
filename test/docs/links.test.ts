import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { repositoryRoot } from '@millrace/support';
import { expect, test } from 'vitest';
import { type Page, pages } from './pages.js';

const prose = (text: string) => text.replace(/^ *```[^]*?^ *```/gm, '');

/** As GitHub makes them. */
const anchorsOf = (text: string) =>
  [...prose(text).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title!
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-'),
  );

function brokenLinks({ path, text }: Page) {
  const links = [...prose(text).matchAll(/\]\((?!https?:)([^)\s]+)\)/g)].map(([, link]) => link!);
  const isBroken = (link: string) => {
    const [file, anchor] = link.split('#');
    const target = join(repositoryRoot, file ? join(dirname(path), file) : path);
    if (!existsSync(target)) return true;
    return !!anchor && !anchorsOf(readFileSync(target, 'utf8')).includes(anchor);
  };
  return links.filter(isBroken).map((link) => `${path}: ${link}`);
}

test('every link within the docs leads somewhere', () => {
  const wrong = {
    path: 'docs/wrong.md',
    text: '[a](none.md) [b](core.md#none) [c](core.md#codecs)',
  };
  expect([...pages(), wrong].flatMap(brokenLinks)).toEqual([
    'docs/wrong.md: none.md',
    'docs/wrong.md: core.md#none',
  ]);
});
