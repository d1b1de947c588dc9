import { createGuards } from '@respo/http/fetch';
import { expect } from 'chai';
import { model, orgModel, ROWS } from '../../core/test/custom/example';
import { refuses } from '../../../test/adapters/support/apps';

/** What a guard with `in` judges, if the two functions of `rolesIn` give these. */
async function judged(org, project, options = {}) {
  const { requirePermission, accessOf } = createGuards({
    model,
    getUser: () => ({ roles: 'custom:b-2' }),
    rolesIn: { org: () => org, project: () => project },
    everywhere: ['auditor'],
    ...options,
  });
  const demand = { in: ['org', 'project'] };
  const handler = requirePermission('project.read', demand, (request) =>
    Response.json(accessOf(request, demand)),
  );
  const response = await handler(new Request('http://app.test/'));
  return response.ok ? (await response.json()).permissions : response.status;
}

describe('the guards, with custom roles', () => {
  it('count plain names under the custom roles of an access in the same check, and no others', async () => {
    expect(await judged(orgModel.access(), 'custom:1')).to.eql(['project.delete', 'project.read']);
    expect(await judged('custom:1', 'custom:1')).to.equal(403);
    expect(await judged(orgModel.access(), model.access('custom:1'))).to.equal(403);
    expect(await judged('custom:1', null, { model: orgModel })).to.eql([
      'project.delete',
      'project.read',
    ]);
  });

  it('cap them by scopes', async () => {
    expect(
      await judged(orgModel.access('custom:b-2'), null, { getScopes: () => ['project.*'] }),
    ).to.eql(['project.read']);
  });

  it('take the same rows twice, and refuse two different sets', async () => {
    const again = model.withCustomRoles(ROWS.toReversed());
    expect(await judged(orgModel.access(), again.access('custom:b-2'))).to.eql([
      'invoice.read',
      'project.read',
    ]);
    const other = model.withCustomRoles([{ ...ROWS[0], permissions: [] }, ROWS[1]]);
    await refuses(judged(orgModel.access('admin'), other.access()), 'USAGE', /different sets/);
    await refuses(
      judged(other.access('admin'), null, { model: orgModel }),
      'USAGE',
      /different sets/,
    );
  });
});
