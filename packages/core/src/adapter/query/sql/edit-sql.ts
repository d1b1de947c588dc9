import { conflictsWith } from '../../../conflicts.js';
import { RespoError, type RespoErrorCode } from '../../../errors.js';
import { lookupOf, type RespoModel } from '../../../model.js';
import { namesOf, namesToRevoke } from '../conditions.js';
import { raise, wasRaised } from './raise.js';
import {
  holdsAny,
  list,
  postgresNames,
  sqliteEntries,
  text,
  textLiteral,
  type Sql,
} from './text.js';

const CONFLICT: RespoErrorCode = 'ERR_RESPO_CONSTRAINT';
/** One name of a cell, in SQLite's `sqliteEntries`. */
const ENTRY = 'trim(respo_entry.value)';

/**
 * SQL for the cell with a role added, as by `addRole`. For a conflict it fails the whole statement.
 * The rules of the model that the column was `declared` with hold too.
 */
export function withRole(role: string, model: RespoModel, declared: RespoModel = model): Sql {
  const lookup = lookupOf(model);
  const index = lookup.role(role);
  const held = namesOf(lookup, (other) => other === index);
  const rivals = [...new Set([lookup, lookupOf(declared)])].flatMap((each) => {
    if (each.isCustom(role)) return [];
    const conflictOf = conflictsWith(each, [each.role(each.current(role))]);
    return namesOf(each, (other) => conflictOf(other) !== undefined);
  });
  return (dialect, column) => {
    const name = textLiteral(dialect, role);
    const choice = (source: string, holds: (names: string[]) => string, cell: string): string => {
      const refusal = `WHEN ${holds(rivals)} THEN ${raise(dialect, CONFLICT, source)} `;
      const added =
        dialect === 'mysql'
          ? `CONCAT_WS(',', NULLIF(${cell}, ''), ${name})`
          : `ltrim(${cell} || ',', ',') || ${name}`;
      return (
        `CASE WHEN ${holds(held)} THEN ${text(dialect, source)} ` +
        `${rivals.length > 0 ? refusal : ''}ELSE ${added} END`
      );
    };
    if (dialect !== 'sqlite') {
      const holds = (names: string[]): string => holdsAny(names)(dialect, column);
      return choice(column, holds, without([])(dialect, column));
    }
    // One subquery for all three questions: preparing them takes SQLite longer than the write.
    const holds = (names: string[]): string => `max(${ENTRY} IN (${list(dialect, names)}))`;
    return overEntries(column, choice('respo_cell', holds, joined(`NULLIF(${ENTRY}, '')`)));
  };
}

/** SQL for the cell without a role and its former names, as by `removeRole`. */
export function withoutRole(role: string, model: RespoModel): Sql {
  return without(namesToRevoke(role, model));
}

/** Rethrows what a statement failed with, as a refusal if it was `withRole` that failed it. */
export function rethrowConflict(error: unknown, role: string): never {
  if (!wasRaised(error, CONFLICT)) throw error;
  const message = `Cannot add role "${role}": a row has come to hold one that excludes it.`;
  throw new RespoError(CONFLICT, message, { cause: error });
}

/** The cell without these names, stray spaces and empty entries. Repeats may stay, which do no harm. */
function without(names: readonly string[]): Sql {
  return (dialect, column) => {
    const literal = (each: string): string => textLiteral(dialect, each);
    const unwanted = ['', ...names].map(literal);
    if (dialect === 'postgres') {
      const rest = unwanted.reduce(
        (all, name) => `array_remove(${all}, ${name})`,
        postgresNames(column),
      );
      return `array_to_string(${rest}, ',')`;
    }
    if (dialect === 'mysql') {
      // Each name gets commas of its own, so that taking one out leaves its neighbours theirs.
      const separator = literal(String.raw`(?<!\x20)\x20*+,[\x20,]*+`);
      const cell = `CONCAT(',', ${text(dialect, column)}, ',') COLLATE utf8mb4_bin`;
      const rest = names.reduce(
        (all, name) => `REPLACE(${all}, ${literal(`,${name},`)}, '')`,
        `REGEXP_REPLACE(${cell}, ${separator}, ',,')`,
      );
      return `TRIM(BOTH ',' FROM REPLACE(${rest}, ',,', ','))`;
    }
    return overEntries(column, joined(ENTRY), ` WHERE ${ENTRY} NOT IN (${unwanted.join(', ')})`);
  };
}

/** On SQLite, the value of an aggregate over each `ENTRY` of a cell. */
function overEntries(column: string, aggregate: string, where = ''): string {
  // Older versions end a JSON string at a NUL, and would make `admin` of `admin\0x`.
  const losesNul = String.raw`NOT instr('"\u0000x"' ->> '$', 'x')`;
  return (
    `CASE WHEN instr(${text('sqlite', column)}, char(0)) AND ${losesNul} ` +
    `THEN ${raise('sqlite', 'ERR_RESPO_UNSAFE_SAVE', column)} ` +
    `ELSE (SELECT ${aggregate} FROM ${sqliteEntries(column)}${where}) END`
  );
}

function joined(entry: string): string {
  return `COALESCE(group_concat(DISTINCT ${entry}), '')`;
}
