import { basename } from 'node:path';
import { outlined, type ModelData } from '@respo/core/internal';
import { STDIN } from '../default-policy.js';
import { EXIT } from '../failure.js';
import { csv } from '../graph/csv.js';
import { dot } from '../graph/dot.js';
import { html } from '../graph/html.js';
import { mermaid } from '../graph/mermaid.js';
import { compileFile } from '../policy-file.js';
import type { Terminal } from '../terminal.js';

/** Gives the whole text, or its lines one by one. */
type Format = (data: ModelData, title: string) => string | Iterable<string>;

/** The formats of `respo graph`. */
export const FORMATS = { mermaid, dot, html, csv } satisfies Record<string, Format>;

/** `respo graph`: draws the hierarchy of roles, or lists who can do what. */
export async function graph(
  file: string,
  options: { readonly format: keyof typeof FORMATS },
  terminal: Terminal,
): Promise<number> {
  const { model } = compileFile(file, terminal);
  terminal.progress('drawing');
  const draw: Format = FORMATS[options.format];
  // The page opens the model, and makes the outline itself.
  const data = options.format === 'html' ? (model.toJSON() as ModelData) : outlined(model).data;
  const drawn = draw(data, file === STDIN ? 'Policy' : basename(file));
  await terminal.out.printEach(typeof drawn === 'string' ? [drawn] : drawn);
  return EXIT.ok;
}
