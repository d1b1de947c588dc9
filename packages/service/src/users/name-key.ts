/**
 * The form in which two names are compared: without letter case, and with one encoding for each
 * character. It is stored, since the databases' own ideas of case differ, so it must never change.
 */
export function nameKey(name: string): string {
  // The round trip joins letters with more than two forms, such as ß, ẞ and ss.
  return name.normalize('NFKC').toLowerCase().toUpperCase().toLowerCase().normalize('NFKC');
}

/**
 * The form in which part of a name is looked for. It is stored too, so it must never change.
 * `nameKey` spells out an ellipsis, so nothing matches across the one between two names.
 */
export function searchKey(...names: string[]): string {
  // The letter that ends a part takes its final form, and would not be found inside a word.
  return names.map((name) => nameKey(name).replaceAll('ς', 'σ')).join('…');
}
