import { basename } from 'node:path';
import type { ModelData } from '@respo/core/internal';
import { EXIT } from '../failure.js';
import { dot } from '../graph/dot.js';
import { html } from '../graph/html.js';
import { mermaid } from '../graph/mermaid.js';
import { compileFile, STDIN } from '../policy-file.js';
import type { Terminal } from '../terminal.js';

/** The formats of `respo graph`. */
export const FORMATS = { mermaid, dot, html } satisfies Record<
  string,
  (data: ModelData, title: string) => string
>;

/** `respo graph`: draws the hierarchy of roles. */
export function graph(
  file: string,
  options: { readonly format: keyof typeof FORMATS },
  terminal: Terminal,
): number {
  const { model } = compileFile(file, terminal);
  terminal.progress('drawing');
  const draw: (data: ModelData, title: string) => string = FORMATS[options.format];
  terminal.out.print(draw(model.toJSON() as ModelData, file === STDIN ? 'Policy' : basename(file)));
  return EXIT.ok;
}
