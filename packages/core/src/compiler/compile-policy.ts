import { RespoError, show, type Diagnostic } from '../errors.js';
import type { RespoModel } from '../model.js';
import { compileTree } from './compile-tree.js';
import { decodePolicy } from './read/decode.js';
import { parseYaml } from './read/parse-yaml.js';

/** The options of `compilePolicy`. */
export interface CompileOptions {
  /** What diagnostics call the policy. The default is `respo.yml`. */
  readonly fileName?: string | undefined;
  /** Gets each warning about a policy that compiles. A bad policy has them among its `diagnostics`. */
  readonly onWarning?: ((warning: Diagnostic) => void) | undefined;
}

/**
 * Compiles the text or the bytes of a policy, in YAML or JSON. A bad policy throws `ERR_RESPO_POLICY`,
 * with every problem in `diagnostics`.
 * @example
 * const compiled = compilePolicy('{ permissions: [post.read], roles: [{ name: reader }] }');
 */
export function compilePolicy(source: string | Uint8Array, options?: CompileOptions): RespoModel {
  // `instanceof` fails for the bytes of another realm, such as a Buffer under Jest.
  if (
    typeof source !== 'string' &&
    Object.prototype.toString.call(source) !== '[object Uint8Array]'
  ) {
    throw new RespoError(
      'ERR_RESPO_USAGE',
      `Expected the text or the bytes of a policy; found ${show(source)}. For an object, use definePolicy.`,
    );
  }
  const { text, report } = decodePolicy(source, options?.fileName ?? 'respo.yml');
  return compileTree(parseYaml(text, report), report, options?.onWarning);
}
