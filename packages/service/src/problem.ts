/** A refusal whose message is written for the caller: an HTTP client, or the user of the command. */
export class Problem extends Error {
  /** The name by which a host application's error handler knows the status. */
  readonly statusCode: number;

  constructor(
    readonly status: number,
    detail: string,
    readonly headers: Readonly<Record<string, string>> = {},
    options?: ErrorOptions,
  ) {
    super(detail, options);
    this.statusCode = status;
  }
}

/** The headers of a 401. */
export const CHALLENGE = { 'www-authenticate': 'Bearer' };

/** Shows a caller's text in a message: quoted, escaped, and short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 130 ? `${text.slice(0, 130)}…` : text);
}

/** The message of anything thrown. A failed connection to several addresses has only a code. */
export function messageOf(error: unknown): string {
  const { message, code } = error as NodeJS.ErrnoException;
  return message || String(code ?? error);
}
