/**
 * The form in which two names are compared: without letter case, and with one encoding for each
 * character. It is stored, since the databases' own ideas of case differ, so it must never change.
 */
export function nameKey(name: string): string {
  // The round trip joins letters with more than two forms, such as ß, ẞ and ss.
  return name.normalize('NFKC').toLowerCase().toUpperCase().toLowerCase().normalize('NFKC');
}
