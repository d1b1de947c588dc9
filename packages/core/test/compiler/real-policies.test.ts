import { expect } from 'chai';
import { compilePolicy } from '@respo/core/compiler';
import { stringify } from 'yaml';
import {
  describeWithRealPolicies,
  readRealFile,
  REAL_POLICIES,
} from '../../../../test/support/real-policies';

/** As text, since chai takes long over 165,000 names. */
function expectAnswers(model, expected) {
  expect(model.roles.join()).to.equal(Object.keys(expected).sort().join());
  for (const role of model.roles)
    expect(model.permissionsOf(role).join(), role).to.equal(expected[role].join());
}

describeWithRealPolicies('real policies', () => {
  for (const name of REAL_POLICIES) {
    it(`${name} gives its expected answers, and no warning${name.startsWith('gcp') ? ' [slow]' : ''}`, () => {
      const model = compilePolicy(readRealFile(`${name}.yml`), {
        onWarning: ({ message }) => expect.fail(message),
      });
      expectAnswers(
        model,
        JSON.parse(readRealFile(`${name.replace('_nested', '')}.expected.json`)),
      );
    });
  }

  it('takes the names of 25 applications as they are', () => {
    const apps = JSON.parse(readRealFile('name-survey.json')).filter(({ skip }) => !skip);
    expect(apps).to.have.length(25);
    for (const { app, roles, permissions } of apps) {
      const policy = { permissions, roles: roles.map((name) => ({ name, permissions })) };
      const model = compilePolicy(stringify(policy));
      expect(model.permissions, app).to.include.members(permissions);
      expectAnswers(model, Object.fromEntries(roles.map((role) => [role, permissions.toSorted()])));
    }
  });

  it('gives the answers of Python respo', () => {
    const cases = readRealFile('python-respo.jsonl')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(cases).to.have.length(40);
    for (const { policy, permissions, roles } of cases) {
      const model = compilePolicy(policy);
      expect(model.permissions).to.eql(permissions);
      expectAnswers(model, roles);
    }
  });
});
