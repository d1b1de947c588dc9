import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { describeInBrowser } from '../../../test/support/browser';
import { describeWithRealPolicies, readRealFile } from '../../../test/support/real-policies';
import { ORGANISATION } from '../../core/test/compiler/example';
import { CUSTOM } from '../../core/test/custom/example';
import { EXAMPLE, HOSTILE, OWN_NAMES, Project } from './project';

describeInBrowser('respo graph --format html [slow]', (browser) => {
  let project, page, troubles;
  beforeEach(() => (project = new Project()));
  afterEach(async () => {
    await page.close();
    project.remove();
    expect(troubles).to.eql([]);
  });

  async function open(policy, { name = 'respo.yml', hash = '' } = {}) {
    project.write(name, policy);
    project.write('page.html', project.respo(['graph', name, '--format', 'html']).stdout);
    const url = pathToFileURL(project.path('page.html')).href;
    page = await browser().newPage({ offline: true, viewport: { width: 1366, height: 650 } });
    troubles = [];
    for (const event of ['console', 'pageerror', 'dialog'])
      page.on(event, (what) => troubles.push(`${event}: ${what}`));
    page.on('request', (request) => request.url().startsWith(url) || troubles.push(request.url()));
    await page.goto(url + hash);
  }
  const texts = (selector) => page.locator(selector).allTextContents();
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const chain = () => texts('.chain .link');
  /** A scroll event replaces the cells at any moment, so `read` must find and read them in one go. */
  const inGrid = (read) => page.locator('#grid').evaluate(read);
  /** The cells in view, each as its role, its permission and what it says. */
  const cells = () =>
    inGrid((grid) =>
      [...grid.querySelectorAll('td')].map((cell) => [
        cell.closest('table').rows[0].cells[cell.cellIndex].title,
        cell.parentElement.cells[0].title,
        cell.ariaLabel,
      ]),
    );
  const activeIsInView = () =>
    inGrid((grid) => {
      const cell = grid.querySelector('[aria-selected=true]');
      const [inner, box] = [cell.getBoundingClientRect(), cell.closest('#scroller')];
      const outer = box.getBoundingClientRect();
      return (
        inner.bottom <= outer.top + box.clientHeight + 1 &&
        inner.right <= outer.left + box.clientWidth + 1
      );
    });

  it('shows the most that a custom role may have, and who assigns one', async () => {
    await open(CUSTOM, { hash: '#role=custom:*' });
    expect(await texts('#picture .chip')).to.eql(['recruiter', 'custom:*']);
    expect(await texts('#details .link')).to.eql([
      'admin',
      'owner',
      'invoice.read',
      'project.delete',
      'project.read',
    ]);
  });

  it('draws the hierarchy and the table, and shows the chain of a cell', async () => {
    await open(EXAMPLE);
    expect(await texts('.role text:not(.count)')).to.eql([
      'admin',
      'auditor',
      'default',
      'pro_user',
    ]);
    expect(await texts('.hub')).to.eql(['at most one']);
    expect(
      (await cells()).filter(([role, , label]) => role === 'auditor' && label !== 'not granted'),
    ).to.eql([
      ['auditor', 'user.read_all', 'granted'],
      ['auditor', 'user.read_basic', 'granted indirectly'],
    ]);
    await page.getByRole('row', { name: 'post.read' }).getByRole('gridcell').first().click();
    expect(await chain()).to.eql(['admin', 'pro_user', 'default', 'post.read']);
    expect(await page.locator('.edge.on-chain').count()).to.equal(2);
    await page.waitForURL(/#role=admin&permission=post\.read$/);
  });

  it('works by keyboard alone', async () => {
    await open(EXAMPLE);
    await press('Tab', 'ArrowRight', 'Enter');
    expect(await texts('#details h2, #details h3')).to.eql([
      'auditor',
      'Never held with 1',
      'Grants 2',
    ]);
    await press('Escape', '/');
    await page.keyboard.type('any PROFILE, basic');
    expect(await texts('#grid tbody th')).to.eql(['user.read_basic', 'user.update']);
    await press('Enter', 'ArrowRight');
    expect(await chain()).to.eql(['auditor', 'user.read_all', 'user.read_basic']);
    await press('ArrowDown');
    expect(await texts('#details h2')).to.eql(['Not granted']);
    await press('Tab', 'Tab', 'Tab', 'Enter');
    expect(await chain()).to.eql(['admin', 'user.update']);
  });

  it('tells a role from a permission, and finds and addresses both, whatever their names', async () => {
    await open(OWN_NAMES, { hash: '#role=team.owner&permission=user.read' });
    expect(await texts('.chain .verb')).to.eql(['includes', 'grants']);
    await page.locator('.chain').getByRole('button', { name: 'team.owner' }).click();
    await page.locator('#details').getByRole('button', { name: 'Billing Admin' }).click();
    expect(await texts('#details li')).to.eql(['team.owner', 'view-only', 'apiKeys:read']);
    await page.locator('#details').getByRole('button', { name: 'apiKeys:read' }).click();
    await page.waitForURL(/#role=Billing%20Admin&permission=apiKeys:read$/);
    await page.reload();
    expect(await chain()).to.eql(['Billing Admin', 'apiKeys:read']);
    await page.getByLabel('Search permissions').fill('apikeys');
    expect(await texts('#grid tbody th')).to.eql(['apiKeys:read']);
  });

  /** 120 permissions. `r0` lists every other one, and each further role includes it. */
  function longPolicy(count) {
    const permissions = Array.from({ length: 120 }, (_, n) => `p:${100 + n}`);
    const roles = Array.from({ length: count }, (_, n) =>
      n
        ? { name: `r${n}`, include: 'r0' }
        : { name: 'r0', permissions: permissions.filter((_, at) => at % 2) },
    );
    return JSON.stringify({ permissions, roles });
  }
  /** The rows that are there as Chromium makes a PDF. */
  async function printed() {
    await page.evaluate(`addEventListener('beforeprint', () => (window.rows = [...document.querySelectorAll('#printout tbody tr')]
      .map((row) => [...row.cells].map((cell) => cell.textContent))))`);
    await page.pdf();
    return page.evaluate('window.rows');
  }

  it('gives the table the screen of a laptop', async () => {
    await open(longPolicy(5));
    const bottoms = await inGrid((grid) =>
      [...grid.tBodies[0].rows].map((row) => row.getBoundingClientRect().bottom),
    );
    expect(bottoms).to.have.length.of.at.least(19);
    expect(bottoms.at(-1)).to.be.below(650);
  });

  it('prints every row, and says so if a search has left some out', async () => {
    await open(longPolicy(2));
    const rows = await printed();
    expect(rows).to.have.length(120);
    expect(rows.slice(-2)).to.eql([
      ['p:218', '', ''],
      ['p:219', '●', '○'],
    ]);
    expect(await page.locator('#printout *').count()).to.equal(0);

    await page.getByLabel('Search permissions').fill('p:21');
    await page.emulateMedia({ media: 'print' });
    await page.getByText('Only what a search found: 10 of 120 permissions').waitFor();
    expect(await page.getByRole('rowheader').count()).to.equal(10);
  });

  it('prints the roles by name where their columns would not fit a sheet', async () => {
    await open(longPolicy(40));
    const rows = await printed();
    expect(rows).to.have.length(120);
    expect(rows.at(-1)[1].split(', ')).to.have.length(40).and.include.members(['r0', '(r39)']);
  });

  it('says what a role can assign and who can assign it, or that nobody can', async () => {
    await open(ORGANISATION, { hash: '#role=admin' });
    const under = (title) => texts(`#details h3:has-text("${title}") + ul > li`);
    expect(await under('Can assign')).to.eql(['admin', 'member']);
    expect(await under('Can be assigned by')).to.eql(['admin', 'operator', 'owner']);
    await page.locator('#details').getByRole('button', { name: 'operator' }).click();
    expect(await under('Can assign')).to.have.length(6);

    await page.close();
    await open(ORGANISATION.replace("'*'", '[]'), { hash: '#role=support' });
    expect((await texts('#details h3, #details .none')).slice(1, 5)).to.eql([
      'Can assign',
      'No role.',
      'Can be assigned by',
      'Nobody.',
    ]);
    expect((await printed()).at(-1)).to.eql(['support', 'no role', 'nobody']);
  });

  it('prints who may assign, for the roles that a search leaves', async () => {
    await open(ORGANISATION);
    expect((await printed()).slice(-6, -2)).to.eql([
      ['admin', 'admin, member', 'admin, operator, owner'],
      ['billing', 'no role', 'operator, owner'],
      ['member', 'no role', 'admin, operator, owner'],
      ['operator', 'every role', 'operator'],
    ]);
    await page.getByLabel('Search roles').fill('owner');
    await page.emulateMedia({ media: 'print' });
    await page.getByText('Only the roles that a search found.').waitFor();
    expect(await texts('.assigns tbody th')).to.eql(['owner']);
  });

  it('says so if there are too many assignments to print', async () => {
    const roles = Array.from({ length: 800 }, (_, n) => ({ name: `r${n}`, assigns: n ? '*' : [] }));
    await open(JSON.stringify({ permissions: [], roles }));
    await page.emulateMedia({ media: 'print' });
    await page.getByText('Too many to print.').waitFor();
    expect(await page.locator('.assigns').count()).to.equal(0);
  });

  it('hides what a search leaves empty, unless told not to', async () => {
    await open(EXAMPLE);
    await page.getByLabel('Search roles').fill('default');
    expect(await texts('#grid tbody th')).to.eql(['post.read', 'user.read_basic']);
    await page.getByLabel('Hide empty results').uncheck();
    expect(await texts('#shown')).to.eql(['8 of 8 permissions, 1 of 4 roles']);
    await page.getByLabel('Search roles').fill('nobody');
    expect(await cells()).to.eql([]);
  });

  it('keeps a description and a file name as text', async () => {
    const name = "<img src=x onerror=alert(1)>&amp;'.yml";
    await open(
      EXAMPLE.replace('Runs the site', () => JSON.stringify(HOSTILE)),
      { name, hash: '#role=admin&permission=<img>' },
    );
    expect(await texts('h1')).to.eql([name]);
    expect((await texts('#details .description'))[0]).to.equal(HOSTILE);
    expect(await page.locator('img').count()).to.equal(0);
  });

  it('opens for a policy with no names', async () => {
    await open('permissions: []\nroles: []');
    await press('/', 'Enter', 'ArrowDown');
    expect(await texts('#shown')).to.eql(['0 of 0 permissions, 0 of 0 roles']);
  });

  it('draws the part of a large hierarchy around the chosen role', async () => {
    const roles = Array.from({ length: 500 }, (_, n) =>
      n ? { name: `r${n}`, include: `r${n - 1}` } : { name: 'r0', permissions: 'a.b' },
    );
    await open(JSON.stringify({ permissions: ['a.b'], roles }), { hash: '#role=r250' });
    expect(await texts('.role text:not(.count)'))
      .to.include.members(['r249', 'r250', 'r251'])
      .and.have.length.below(20);
    expect(await activeIsInView()).to.equal(true);
    await page.getByRole('rowheader', { name: 'a.b' }).click();
    await page.getByRole('button', { name: 'Show all 500' }).click();
    await page.locator('#details').getByRole('button', { name: 'r499' }).click();
    expect(await chain()).to.have.length(501);
  });

  describeWithRealPolicies('on real policies', () => {
    for (const name of ['wordpress', 'kubernetes', 'gcp_nested']) {
      it(`shows the right cells of ${name} to the last, with few elements`, async () => {
        const expected = JSON.parse(readRealFile(`${name.replace('_nested', '')}.expected.json`));
        const expectRightCells = async () => {
          const shown = await cells();
          expect(shown.length).to.be.within(1, 1000);
          for (const [role, permission, label] of shown) {
            expect(label !== 'not granted', `${role} ${permission}`).to.equal(
              expected[role].includes(permission),
            );
          }
          return shown;
        };
        await open(readRealFile(`${name}.yml`));
        await expectRightCells();
        await press('/', 'Enter', 'Control+End');
        expect((await expectRightCells()).at(-1)[0]).to.equal(Object.keys(expected).sort().at(-1));
        expect(await activeIsInView()).to.equal(true);

        const permission = Object.values(expected).flat().at(-1);
        await page.getByLabel('Search permissions').fill(permission);
        expect((await expectRightCells()).some(([, , label]) => label !== 'not granted')).to.equal(
          true,
        );
        expect(await page.locator('*').count()).to.be.below(3000);
      });
    }
  });
});
