/** Characters that a terminal or an editor obeys instead of showing. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\ufeff\ufffe\uffff]/gu;

/** Text on one line, with `\uXXXX` for whatever would not show as itself. */
export function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A user's text in quotes for a message, cut short if it is long. */
export function quote(text: string): string {
  return printable(JSON.stringify(text.length > 140 ? `${text.slice(0, 140)}…` : text));
}

/** The code point of a character, as Unicode writes it. */
export function codePoint(character: string): string {
  return `U+${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}`;
}
