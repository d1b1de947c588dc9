import { sealed } from '../../model-data.js';
import { RespoModel } from '../../model.js';
import type { PackedSet } from '../../sets/packed-set.js';
import { Bitmap, type Span } from '../bitmap.js';
import { LIMITS } from '../limits.js';
import type { LinkedPolicy } from './link-policy.js';
import { Principles } from './principles.js';
import { START, type Report } from '../report.js';

const byName = (a: readonly [string, unknown], b: readonly [string, unknown]): number =>
  a[0] < b[0] ? -1 : 1;

/** Works out all inheritance. `order` has each role after those that it includes. */
export function buildModel(
  policy: LinkedPolicy,
  order: readonly number[],
  assigns: readonly Bitmap[] | undefined,
  report: Report,
): RespoModel {
  const { roles, roleTable, permissionTable, testsAssigns, custom } = policy;
  let size = 0;
  const packed = (bitmap: Bitmap): PackedSet => {
    const set = bitmap.pack();
    size += set.length;
    if (size > LIMITS.model) {
      report.refuse(
        'limit',
        START,
        'The compiled model would be larger than the limit of 256 MiB.',
      );
    }
    return set;
  };
  const scratch = new Bitmap(Math.max(roles.length + 1, permissionTable.names.length));
  const packedSpans = (spans: readonly Span[]): PackedSet => {
    scratch.clear();
    for (const span of spans) scratch.addSpan(span);
    return packed(scratch);
  };

  const grants = new Array<PackedSet>(roles.length);
  const holds = new Array<PackedSet>(roles.length);
  let done = 0;
  inherit(policy, order, (role, sets) => {
    report.onProgress?.('resolving', done++ / roles.length);
    grants[role] = packed(sets.grants);
    holds[role] = packed(sets.holds);
  });

  const groups = policy.constraints.map((group) => [...group.keys()].sort((a, b) => a - b));
  const isClassic = roleTable.isClassic && permissionTable.isClassic && !assigns && !testsAssigns;
  // The last that `assigns` can list stands for the custom roles, which the model keeps apart.
  const anyCustom = Bitmap.of([roles.length], roles.length + 1);
  const assigners = [...roles.keys()].filter((role) => assigns?.[role]!.has(roles.length));
  const withoutCustom = (set: Bitmap): PackedSet => {
    scratch.clear();
    scratch.addAll(set);
    scratch.removeAll(anyCustom);
    return packed(scratch);
  };
  const data = sealed({
    format: custom ? 3 : isClassic ? 1 : 2,
    roles: roleTable.names,
    permissions: permissionTable.names,
    grants,
    holds,
    ownGrants: roles.map((role) => packedSpans(role.grants)),
    includes: roles.map(({ includes }) =>
      packedSpans([...includes.keys()].map((start) => ({ start, end: start + 1 }))),
    ),
    principles: [...policy.principles]
      .sort(([a], [b]) => a - b)
      .map(([when, then]) => [when, packedSpans(then)] as const),
    formerNames: [...roleTable.formerNames]
      .map(([name, { role }]) => [name, role] as const)
      .sort(byName),
    exclusive: [...new Map(groups.map((group) => [group.join(), group]))]
      .sort(byName)
      .map(([, group]) => group),
    descriptions: roleTable.descriptions.concat(permissionTable.descriptions).sort(byName),
    ...(assigns && { assigns: assigns.map(withoutCustom) }),
    ...(custom && {
      custom: [packedSpans([...custom.keys()]), packed(Bitmap.of(assigners, roles.length))],
    }),
  });
  return RespoModel.fromJSON(data);
}

interface Sets {
  readonly grants: Bitmap;
  readonly holds: Bitmap;
}

/** Gives `visit` each role's sets. They are kept only while a role that includes it is to come. */
function inherit(
  policy: LinkedPolicy,
  order: readonly number[],
  visit: (role: number, sets: Sets) => void,
): void {
  const { roles } = policy;
  const count = policy.permissionTable.names.length;
  const principles = new Principles(policy.principles, count);
  const ranks = new Int32Array(roles.length);
  const waiting = new Int32Array(roles.length);
  order.forEach((role, rank) => {
    ranks[role] = rank;
    for (const included of roles[role]!.includes.keys()) waiting[included]!++;
  });
  const kept = new Map<number, Sets>();
  const spare: Sets[] = [];

  for (const role of order) {
    const sets = spare.pop() ?? { grants: new Bitmap(count), holds: new Bitmap(roles.length) };
    const { grants, holds } = sets;
    grants.clear();
    holds.clear();
    holds.add(role);
    // The highest first, since it may bring the others with it.
    const includes = [...roles[role]!.includes.keys()].sort((a, b) => ranks[b]! - ranks[a]!);
    for (const included of includes) {
      const theirs = kept.get(included)!;
      if (!holds.has(included)) {
        grants.addAll(theirs.grants);
        holds.addAll(theirs.holds);
      }
      if (--waiting[included]! === 0 && kept.delete(included)) spare.push(theirs);
    }

    principles.grant(grants, roles[role]!.grants);
    visit(role, sets);
    if (waiting[role]) kept.set(role, sets);
    else spare.push(sets);
  }
}
