import { definePolicy } from '@respo/core/compiler';
import { createGuards } from '@respo/http/fetch';
import { expect } from 'chai';
import fc from 'fast-check';
import {
  naiveModel,
  naiveScopes,
  randomPolicy,
  scopesFor,
} from '../../../test/support/random-policy';

/** A policy, a caller with roles in three places, and guards with any options. */
const cases = randomPolicy.chain((policy) => {
  const { roles, formerNames, permissions } = naiveModel(policy);
  const some = (names, minLength) =>
    fc.array(fc.constantFrom(...names), { minLength, maxLength: 2 });
  // With a `limit`, the place answers with an access.
  const place = fc.record(
    {
      names: some([...roles, ...formerNames, 'ghost'], 0),
      limit: fc.oneof(fc.constant(['*']), scopesFor(policy)),
    },
    { requiredKeys: ['names'] },
  );
  const rule = { in: fc.constantFrom('org', ['org', 'project']), orOwner: fc.constant(() => true) };
  const options = (more) => fc.record({ ...rule, ...more }, { requiredKeys: [] });
  const demand = fc.oneof(
    {
      weight: 4,
      arbitrary: fc.tuple(
        fc.constant('requirePermission'),
        some(permissions, 1),
        options({ any: fc.boolean() }),
      ),
    },
    fc.tuple(fc.constant('requireRole'), some(roles, 1), options()),
    fc.constant(['requireUser']),
  );
  return fc.record({
    policy: fc.constant(policy),
    places: fc.record({ own: place, org: place, project: place }),
    scopes: scopesFor(policy),
    everywhere: some(roles, 0),
    anonymous: some(roles, 0).map((names) => names.slice(0, 1)),
    demands: fc.array(demand, { minLength: 6, maxLength: 6 }),
  });
});

/** What the caller may do before a guard with this `in`, and whether the guard lets them in. */
function naiveVerdict({ policy, places, scopes, everywhere }, [guard, names, options = {}]) {
  const naive = naiveModel(policy);
  const carried = everywhere.filter((role) => naive.rolesOf(places.own.names).includes(role));
  const parts = options.in
    ? [{ ...places.own, names: carried }, ...[options.in].flat().map((name) => places[name])]
    : [places.own];
  const within =
    (limit = ['*']) =>
    (name) =>
      naiveScopes(policy, limit).includes(name);
  const granted = parts.flatMap((part) =>
    naive.permissionsOf(part.names).filter(within(part.limit)),
  );
  const permissions = [...new Set(granted)].filter(within(scopes)).sort();
  const isLimited = [scopes, ...parts.map(({ limit = ['*'] }) => limit)].some(
    (list) => !list.includes('*'),
  );
  const held = naive.rolesOf(parts.flatMap((part) => part.names));
  const meets = {
    requirePermission: () =>
      names[options.any ? 'some' : 'every']((name) => permissions.includes(name)),
    requireRole: () => !isLimited && names.some((name) => held.includes(name)),
    requireUser: () => !isLimited,
  }[guard]();
  return { permissions, isLimited, admits: meets || (!isLimited && 'orOwner' in options) };
}

describe('a guard with any options, against a naive reference', () => {
  it('lets no caller do what their scopes do not name, and refuses nothing else', async () => {
    let limitedAdmitted = 0;
    async function agrees(given) {
      const { policy, places, scopes, everywhere, anonymous, demands } = given;
      const model = definePolicy(policy);
      const answer =
        ({ names, limit }) =>
        () =>
          limit ? model.access(names).limitTo(limit) : names;
      const guards = createGuards({
        model,
        everywhere,
        anonymous,
        getUser: () => ({}),
        getRoles: answer(places.own),
        getScopes: () => scopes,
        rolesIn: { org: answer(places.org), project: answer(places.project) },
      });
      for (const demand of demands) {
        const [guard, ...rest] = demand;
        const { admits, ...expected } = naiveVerdict(given, demand);
        let access;
        const response = await guards[guard](...rest, (request) => {
          access = guards.accessOf(request, { in: rest[1]?.in ?? null });
          return new Response();
        })(new Request('http://localhost/'));
        expect(response.status).to.equal(admits ? 200 : 403);
        if (!admits) continue;
        expect(access).to.deep.include(expected);
        if (scopes.includes('*')) continue;
        limitedAdmitted++;
        expect(guard).to.equal('requirePermission');
        expect(naiveScopes(policy, scopes)).to.include.members(access.permissions);
        expect(rest[0].some((name) => access.can(name))).to.equal(true);
      }
    }
    await fc.assert(fc.asyncProperty(cases, agrees), { seed: 27, numRuns: 300 });
    expect(limitedAdmitted).to.be.above(50);
  });
});
