// What an actor may put into a custom role. `cell` has the actor's roles, and is absent if the actor is limited by scopes.
import { RespoError, show } from '../errors.js';
import type { Lookup } from '../lookup.js';
import type { ParsedCell } from '../parsed-cell.js';
import { CustomLookup, requireCustom } from './lookup.js';
import { customName } from './rows.js';

/** `Access.grantable`. */
export function grantable(lookup: Lookup, cell: ParsedCell | undefined): string[] {
  if (!(lookup instanceof CustomLookup)) return [];
  const reaches = cell && lookup.reachOf(cell);
  const allowed = [...lookup.bound.permissions];
  return namesOf(
    lookup,
    reaches ? allowed.filter((each) => lookup.effectOf([each]).every(reaches)) : [],
  );
}

/** `Access.checkCustomRole`. */
export function checkCustomRole(
  given: Lookup,
  cell: ParsedCell | undefined,
  permissions: unknown,
  options: unknown,
): string[] {
  const lookup = requireCustom(given);
  const edit = readEdit(options);
  const reaches = cell && lookup.reachOf(cell);
  if (!reaches) return forbid('The actor cannot define custom roles.');
  if (edit) {
    const name = customName(edit.replaces);
    if (!lookup.isRole(name)) {
      const message = `There is no custom role ${show(name ?? edit.replaces)} to replace.`;
      throw new RespoError('ERR_RESPO_UNKNOWN_ROLE', message, { status: 400 });
    }
    if (!lookup.assigns(cell, lookup.role(name))) {
      forbid(`The actor cannot assign "${name}", and so cannot edit it.`);
    }
  }
  const listed = readPermissions(lookup, permissions);
  const [outside] = namesOf(
    lookup,
    listed.filter((each) => !lookup.bound.permissions.has(each)),
  );
  if (outside) forbid(`No custom role may have "${outside}".`);
  const [beyond] = namesOf(
    lookup,
    lookup.effectOf(listed).filter((each) => !reaches(each)),
  );
  if (beyond) forbid(`The actor cannot put "${beyond}" into a role.`);
  return namesOf(lookup, listed);
}

/** A misspelt option, or an id that is missing, must not make an edit pass for a new role. */
function readEdit(options: unknown): { replaces: unknown } | undefined {
  const isObject = typeof options === 'object' && options !== null;
  if (isObject && Object.keys(options).every((key) => key === 'replaces')) {
    return 'replaces' in options ? options : undefined;
  }
  throw new RespoError('ERR_RESPO_USAGE', 'The last argument of checkCustomRole is { replaces }.');
}

function readPermissions(lookup: Lookup, permissions: unknown): number[] {
  const refuse = (code: RespoError['code'], message: string): never => {
    throw new RespoError(code, message, { status: 400 });
  };
  const names = Array.isArray(permissions) ? [...new Set<unknown>(permissions)] : undefined;
  if (!names?.every((name) => typeof name === 'string')) {
    return refuse('ERR_RESPO_INVALID_VALUE', 'The permissions of a role are an array of names.');
  }
  const found = names.flatMap((name) => {
    const covered = name === '*' ? [...lookup.data.permissions.keys()] : lookup.coveredBy(name);
    return covered.length > 0
      ? covered
      : refuse('ERR_RESPO_UNKNOWN_PERMISSION', `Unknown permission ${show(name)}.`);
  });
  return [...new Set(found)];
}

function namesOf(lookup: Lookup, permissions: readonly number[]): string[] {
  return permissions.map((index) => lookup.data.permissions[index]!).sort();
}

function forbid(message: string): never {
  throw new RespoError('ERR_RESPO_NOT_ALLOWED', message);
}
