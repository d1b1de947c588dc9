import { RespoModel } from '@respo/core';
import { compilePolicy, diff } from '@respo/core/compiler';
import schema from '@respo/core/schema/respo.schema.json';
import Ajv from 'ajv';
import { expect } from 'chai';
import { parse } from 'yaml';
import { expectProblems } from '../compiler/example';
import { CUSTOM, model, orgModel } from './example';

const BOUND = '[project.read, project.delete, invoice.read]';
const WITHOUT = CUSTOM.replace(/custom_roles:\n.*\n/, '').replace(/tests:[^]*/, '');

function warningsOf(source) {
  const warnings = [];
  compilePolicy(source, { onWarning: ({ code, message }) => warnings.push(`${code}: ${message}`) });
  return warnings;
}

describe('custom_roles in a policy', () => {
  it('compiles to format 3, with no warning, and passes the schema', () => {
    expect([model.toJSON().format, warningsOf(CUSTOM)]).to.eql([3, []]);
    const validate = new Ajv({ strict: true }).compile(schema);
    expect(
      [parse(CUSTOM), { ...parse(CUSTOM), custom_roles: ['project.read'] }].map((each) =>
        validate(each),
      ),
    ).to.eql([true, false]);
  });

  it('needs no role that assigns', () => {
    const bare = compilePolicy(
      '{ permissions: [a], custom_roles: { permissions: [a] }, roles: [{ name: r }] }',
    );
    const made = RespoModel.fromJSON(bare.toJSON()).withCustomRoles([{ id: 1, permissions: 'a' }]);
    expect([made.access('custom:1').can('a'), made.access('r').assignable()]).to.eql([true, []]);
    expect(diff(bare, made).map(({ role, gained }) => [role, gained])).to.eql([
      ['custom:1', ['a']],
    ]);
  });

  it('keeps the prefix to itself, which is special in no other policy', () => {
    const named =
      '{ permissions: [custom:a], roles: [{ name: custom:1, renamed_from: custom:2, permissions: custom:* }] }';
    expect(compilePolicy(named).access('custom:2').permissions).to.eql(['custom:a']);
    expectProblems(
      named.replace('{', '{ custom_roles: { permissions: [] },'),
      ...Array(3).fill('1: … bad-name … is a custom role'),
    );
    expectProblems(WITHOUT, '10: … in a policy with "custom_roles"');
    expectProblems(
      CUSTOM.replace('include: [member]', "include: ['custom:*']"),
      '10: … only under "assigns"',
    );
  });

  it('reports a bad bound, and a failing test of custom:*', () => {
    expectProblems(CUSTOM.replace(BOUND, '[project.raed]'), '5: … Unknown permission');
    expectProblems(CUSTOM.replace(`\n  permissions: ${BOUND}`, ` ${BOUND}`), '4: … wrong-type');
    expectProblems(CUSTOM.replace(", 'custom:*']", ']'), '20: … cannot assign "custom:*"');
    expectProblems(
      CUSTOM.replace('assigns: [member] }', "assigns: '*' }"),
      '21: … can assign "custom:*", by the "assigns" of "recruiter"',
    );
  });

  it('warns of a way up through custom:*, and of a principle that the bound cuts', () => {
    expect(
      warningsOf(CUSTOM.replace('assigns: [member] }', 'assigns: [member, admin] }')).join(),
    ).to.match(/^way-up: .* assigns "custom:\*"/);
    expect(warningsOf(CUSTOM.replace(BOUND, '[project.delete]')).join()).to.match(
      /^custom-principle: A principle gives "project.read"/,
    );
  });

  it('shows in a diff, as the role custom:*', () => {
    const brief = (before, after) =>
      diff(before, after).map(({ role, status, gained, lost, gainedAssigns }) => [
        role,
        status,
        gained,
        lost,
        gainedAssigns,
      ]);
    expect(
      brief(
        model,
        compilePolicy(CUSTOM.replace(BOUND, '[project.read, invoice.read, invoice.pay]')),
      ),
    ).to.eql([['custom:*', 'changed', ['invoice.pay'], ['project.delete'], undefined]]);
    expect(brief(compilePolicy(WITHOUT.replace(", 'custom:*'", '')), model)).to.eql([
      ['admin', 'changed', [], [], ['custom:*']],
      ['custom:*', 'added', ['invoice.read', 'project.delete', 'project.read'], [], undefined],
      ['owner', 'changed', [], [], ['custom:*']],
    ]);
    expect(diff(orgModel, orgModel)).to.eql([]);
  });
});
