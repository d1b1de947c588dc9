import { messageOf, quote } from './problem.js';

/** An error that names the setting at fault. */
export function badSetting(name: string, cause: unknown): Error {
  return new Error(`${name}: ${messageOf(cause)}`, { cause });
}

/** Parses the given value, else the environment variable `name`, else the fallback. */
export function setting<T>(
  name: string,
  parse: (value: unknown) => T,
  fallback?: unknown,
  given?: unknown,
): T {
  try {
    return parse(given === undefined ? (process.env[name] ?? fallback) : given);
  } catch (error) {
    throw badSetting(name, error);
  }
}

/** Text that is not blank: an empty variable is more often a slip than a wish for the default. */
export function text(value: unknown): string {
  if (typeof value === 'string' && value.trim() !== '') return value;
  throw new Error('Expected text that is not empty. Leave it unset for the default.');
}

/** A parser of whole numbers within bounds. */
export function wholeNumber(min: number, max: number): (value: unknown) => number {
  return (value) => {
    const number = /^\d+$/.test(String(value)) ? Number(value) : NaN;
    if (number >= min && number <= max) return number;
    throw new Error(`Expected a whole number from ${min} to ${max}; found "${String(value)}".`);
  };
}

/** The entries of a comma-separated list. */
export function commaList(list: string): string[] {
  return list
    .split(',')
    .map((entry) => entry.trim())
    .filter((entry) => entry !== '');
}

/** A list of origins, each spelt as a browser does. */
export function origins(value: unknown): string[] {
  const entries = Array.isArray(value) ? value.map(String) : commaList(String(value));
  return entries.map((entry) => {
    if (/^[a-z][\w+.-]*:\/\/[^\s/\\?#@*]+\/?$/i.test(entry) && URL.canParse(entry)) {
      const { protocol, host } = new URL(entry);
      return `${protocol}//${host}`;
    }
    throw new Error(
      `Expected origins such as https://app.example.com, with no path or wildcard; found ${quote(entry)}.`,
    );
  });
}
