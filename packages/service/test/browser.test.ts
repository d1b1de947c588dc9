import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect } from 'chai';
import { describeInBrowser } from '../../../test/support/browser';
import { populated } from './support/mounted';
import { cleanUp, PASSWORD } from './support/stores';

const HOSTILE = `"><img src=x id=injected>`;

/** Set RESPO_SCREENSHOTS to a folder to look at the pages. */
async function screenshot(page, name) {
  const folder = process.env.RESPO_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`) });
}

describeInBrowser('the service’s pages in Chromium', (browser) => {
  const later = cleanUp();

  async function open(kind, prefix, options = {}) {
    const service = await populated(kind, later, { prefix });
    const origin = await service.app.listen({ host: '127.0.0.1', port: 0 });
    const context = await browser().newContext({
      viewport: { width: 1100, height: 800 },
      ...options,
    });
    later(async () => {
      await context.close();
      service.app.server.closeAllConnections();
    });
    context.setDefaultTimeout(60_000);
    const faults = [];
    await context.route(
      (url) => url.hostname !== '127.0.0.1',
      (route) => faults.push(route.request().url()) && route.abort(),
    );
    const page = await context.newPage();
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => {
      const text = message.text();
      if (message.type() === 'error' && !text.includes('status of 401')) faults.push(text);
    });
    return { ...service, page, faults, base: origin + prefix };
  }

  async function logIn(page, username, password) {
    await page.getByLabel('Username').fill(username);
    await page.getByLabel('Password').fill(password);
    await Promise.all([page.waitForEvent('load'), page.getByRole('button').click()]);
  }

  for (const [kind, prefix, look] of [
    ['sqlite', '', {}],
    ['postgres', '/auth', { colorScheme: 'dark', viewport: { width: 360, height: 640 } }],
  ]) {
    it(`logs in and out at ${prefix}/session, on ${kind}`, async () => {
      const { page, base, faults, as } = await open(kind, prefix, look);
      await (
        await as('admin')
      )('PATCH /users/1', { full_name: HOSTILE, roles: ['admin', 'member'] });
      await page.goto(`${base}/session`);
      await screenshot(page, `login-${kind}`);

      await logIn(page, HOSTILE, 'wrong');
      expect(await page.getByRole('alert').innerText()).to.include('password is wrong');
      expect(await page.getByLabel('Username').inputValue()).to.equal(HOSTILE);
      await screenshot(page, `refused-${kind}`);

      await logIn(page, 'Admin', PASSWORD);
      expect(await page.locator('dd').allInnerTexts()).to.eql(['admin', HOSTILE, 'admin member']);
      await screenshot(page, `logged-in-${kind}`);
      expect(await page.evaluate('document.cookie')).to.equal('');
      expect((await page.request.get(`${base}/users/me`)).status()).to.equal(200);

      await page.getByRole('button', { name: 'Log out' }).click();
      await page.getByLabel('Username').waitFor();
      expect(await page.context().cookies()).to.deep.equal([]);
      expect(faults).to.deep.equal([]);
    });

    it(`logs in and tries a route at ${prefix}/docs, with no network, on ${kind}`, async () => {
      const { page, base, faults } = await open(kind, prefix);
      await page.goto(`${base}/docs`);
      await page.getByRole('button', { name: 'Authorize', exact: true }).waitFor();
      await screenshot(page, `docs-${kind}`);
      await page.getByRole('button', { name: 'Authorize', exact: true }).click();
      await page.locator('#oauth_username').fill('admin');
      await page.locator('#oauth_password').fill(PASSWORD);
      await screenshot(page, `docs-login-${kind}`);
      await page.getByRole('button', { name: 'Apply given OAuth2 credentials' }).click();
      await page.getByRole('button', { name: 'Remove authorization' }).waitFor();
      await page.getByRole('button', { name: 'Close' }).first().click();

      for (const [operation, expected] of [
        ['listUsers', '"total": 4'],
        ['changeMe', '"full_name": "Ada Lovelace"'],
      ]) {
        const block = page.locator(`#operations-Users-${operation}`);
        await block.locator('.opblock-summary-control').click();
        await block.getByRole('button', { name: 'Execute' }).click();
        const answer = block.locator('.live-responses-table');
        expect(await answer.innerText()).to.include(expected);
        await answer.scrollIntoViewIfNeeded();
        await screenshot(page, `docs-${operation}-${kind}`);
      }
      expect(faults).to.deep.equal([]);
    });
  }

  it('refuses a form on another origin, though the browser sends the cookie', async () => {
    const { page, base } = await open('sqlite', '');
    await page.goto(`${base}/session`);
    await logIn(page, 'admin', PASSWORD);
    const other = createServer((_request, response) => {
      response.setHeader('content-type', 'text/html');
      response.end(`<form method="post" action="${base}/session/end"><button>Go</button></form>`);
    }).listen(0, '127.0.0.1');
    later(() => other.close());
    await once(other, 'listening');
    await page.goto(`http://127.0.0.1:${other.address().port}`);
    await page.getByRole('button').click();
    expect(await page.getByRole('alert').innerText()).to.include('another origin');
    expect(await page.title()).to.equal('The logout failed');
    expect((await page.request.get(`${base}/users/me`)).status()).to.equal(200);
  });
});
