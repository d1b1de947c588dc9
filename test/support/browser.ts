import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { skip } from './skip';

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

/** `describe`, for tests in Chromium. `body` gets a function that returns the running browser. */
export function describeInBrowser(title, body) {
  describe(title, () => {
    if (!executablePath) return skip('all', 'there is no chromium on PATH');
    let browser;
    before(async () => {
      const { chromium } = require('playwright-core');
      browser = await chromium.launch({
        executablePath,
        args: ['--disable-quic', '--disable-gpu'],
      });
    });
    after(() => browser?.close());
    body(() => browser);
  });
}
