import { RespoError } from '@respo/core';
import type { ColumnType } from 'typeorm';

/** Whether TypeORM splits the cell's text at its commas before the transformer gets it. */
export function isSplit(type: ColumnType): boolean {
  return type === 'simple-array' || type === 'set';
}

/** Throws for a type whose value is not the cell's text, which filters and safe saves work on in SQL. */
export function requireTextType(owner: string, type: ColumnType, isArray = false): void {
  const name = typeof type === 'string' ? type : type.name;
  if (!isArray && (isSplit(type) || /char|text|clob|enum|string|blob|binary/i.test(name))) return;
  throw new RespoError(
    'ERR_RESPO_USAGE',
    `${owner} cannot have the type "${name}${isArray ? '[]' : ''}": its value must be the names, ` +
      'joined by commas. Use text, varchar or simple-array, and convert what is stored.',
  );
}
