import type { Access } from '../../../access.js';
import { splitCell } from '../../../cell.js';
import { RespoError, show } from '../../../errors.js';
import { lookupOf, type RespoModel } from '../../../model.js';
import { merge } from '../../column/merge.js';
import type { ParsedChange } from './request.js';

/** What `changeRoles` did to a row. */
export interface ChangedRoles {
  /** The names that the row held, as stored. */
  before: string[];
  /** The names that it holds now, as stored. */
  after: string[];
  /** The roles that this call really added, under today's names. */
  added: string[];
  /** The roles that it really removed, under today's names, and any unknown names. */
  removed: string[];
}

/** What a change would make of a cell. It judges nothing. */
export function outcomeOf(cell: string, change: ParsedChange, model: RespoModel): ChangedRoles {
  const lookup = lookupOf(model);
  const before = splitCell(cell);
  const held = currentNames(before, model);
  const [wanted, unwanted] = [currentNames(change.add, model), currentNames(change.remove, model)];
  const added = [...wanted].filter((role) => !held.has(role) && lookup.isRole(role));
  const removed = [...held].filter((role) =>
    change.isSet
      ? !wanted.has(role) && (change.setsUnknown || lookup.isRole(role) || lookup.isCustom(role))
      : unwanted.has(role),
  );
  const edits = [
    ...removed.map((role) => ({ role, add: false, lookup })),
    ...added.map((role) => ({ role, add: true, lookup })),
  ];
  return { before, after: splitCell(merge(cell, edits)), added, removed };
}

/** Throws for an actor who can assign nothing, before anything tells them what a row holds. */
export function requireAssigner(actor: Access, model: RespoModel): void {
  if (actor.canChange([])) return;
  let hint = lookupOf(model).data.assigns ? '' : ' No role in the policy has "assigns".';
  if (actor.isLimited) hint = ' An access that is limited by scopes never can.';
  throw new RespoError('ERR_RESPO_NOT_ALLOWED', `The actor cannot assign any role.${hint}`);
}

/** Throws unless a change names only what it may, the actor may make it, it is not stale, and its result breaks no constraint. */
export function judge(
  change: ParsedChange,
  { before, after, added }: ChangedRoles,
  actor: Access | undefined,
  model: RespoModel,
): void {
  const lookup = lookupOf(model);
  const held = currentNames(before, model);
  if (before.some((name) => lookup.isUnjudged(name))) {
    const message =
      'The row has a custom role, which this model cannot judge. Use one from withCustomRoles.';
    throw new RespoError('ERR_RESPO_USAGE', message);
  }
  const unwanted = currentNames(change.remove, model);
  // As in `removeRole` and `addRole`: a former name will do to take a role away, and not to give it.
  for (const name of unwanted) if (!held.has(name)) lookup.checkRequested(name, actor);
  for (const name of change.add) {
    if (!held.has(lookup.current(name))) lookup.checkRequested(name, actor);
    if (!unwanted.has(lookup.current(name))) continue;
    const message = `A change of roles cannot both add and remove ${show(name)}.`;
    throw new RespoError('ERR_RESPO_INVALID_VALUE', message, { status: 400 });
  }

  for (const role of [...held, ...added]) {
    if (!actor || !lookup.isRole(role) || actor.canAssign(role)) continue;
    const reach = held.has(role) ? ', and so cannot change the roles of somebody who has it' : '';
    throw new RespoError('ERR_RESPO_NOT_ALLOWED', `The actor cannot assign "${role}"${reach}.`);
  }
  if (change.from && knownRoles(change.from, model) !== knownRoles(before, model)) {
    const message = 'These roles were changed by somebody else meanwhile. Load them again.';
    throw new RespoError('ERR_RESPO_STALE', message);
  }
  lookup.check(added, after);
}

/** A text that is equal for lists that stand for the same roles. */
function knownRoles(names: readonly string[], model: RespoModel): string {
  return [...new Set(lookupOf(model).resolve(names))].sort().join();
}

function currentNames(names: readonly string[], model: RespoModel): Set<string> {
  const lookup = lookupOf(model);
  return new Set(names.map((name) => lookup.current(name)));
}
