import { constantOf, MAX_NAME_LENGTH } from '../../../names.js';
import { isDeniedName, NO_DENIAL } from '../../denial.js';
import { quote } from '../../printable.js';
import type { Report } from '../../report.js';
import type { Text } from '../../tree.js';
import {
  faultOf,
  isWellFormed,
  isWildcard,
  slipAdvice,
  spellingAdvice,
  type NameKind,
} from './spelling.js';

/** A name without the case and the punctuation in which a slip of the pen lies. */
const essence = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, '');

/** The roles of a policy, or its permissions: which are declared, and which are used but are not. */
export class Namespace {
  /** Each good name, where it is first declared. */
  readonly declared = new Map<string, Text>();
  readonly #refused = new Set<string>();
  readonly #missing = new Map<string, Set<number>>();

  constructor(
    private readonly kind: NameKind,
    private readonly report: Report,
  ) {}

  /** Declares a name, and says whether it was good and new. */
  declare(name: Text): boolean {
    const first = this.declared.get(name.text);
    if (first) {
      const message = `The ${this.kind} "${name.text}" is declared twice: first at ${this.report.source.place(first.offset)}. Remove or rename one.`;
      this.report.error('duplicate', name, message);
      return false;
    }
    if (!this.check(name, name.text.startsWith('!'))) {
      // A slip of the indentation, or a missing comma, runs several names together.
      for (const word of [name.text, ...name.text.split(/[\s,]+/)])
        this.#refused.add(essence(word));
      return false;
    }
    this.declared.set(name.text, name);
    return true;
  }

  /** Says whether a name is well formed, and reports it if not. */
  check(name: Text, isDenial = false): boolean {
    const { kind } = this;
    const { text } = name;
    if (isWellFormed(kind, text)) return true;
    // Two bare words, as in `manage users`, are more likely one name than two.
    const isName = (word: string): boolean =>
      isWellFormed(kind, word) && (text.includes(',') || /[.:/_-]/.test(word));
    const advice = isDenial ? NO_DENIAL : slipAdvice(text, isName) + spellingAdvice(kind, text);
    this.report.error('bad-name', name, faultOf(kind, text) + advice);
    return false;
  }

  /** Reports each two names that would have one constant. A name comes with the place that brings it about. */
  checkConstants(origins: ReadonlyMap<string, Text>, advice: string): void {
    const owners = new Map<string, string>();
    for (const [name, origin] of origins) {
      const constant = constantOf(name);
      const owner = owners.get(constant);
      if (owner === undefined) owners.set(constant, name);
      else {
        const place = this.report.source.place(origins.get(owner)!.offset);
        const message = `"${name}" and "${owner}" (${place}) would both be the constant ${constant}. ${advice}`;
        this.report.error('constant-clash', origin, message);
      }
    }
  }

  /** Notes the use of a name that is not declared. */
  miss({ text, offset }: Text): void {
    const offsets = this.#missing.get(text);
    if (offsets) offsets.add(offset);
    // No more than this can be listed.
    else if (this.#missing.size < 100_000) this.#missing.set(text, new Set([offset]));
  }

  /**
   * Reports each missing name once, however often it is used, unless its declaration was refused.
   * `candidatesFor` gives the names that may have been meant, and `known` any advice that beats a guess.
   */
  reportMissing(
    candidatesFor: (name: string) => readonly string[],
    known: (name: string) => string | undefined,
  ): void {
    const { kind, report } = this;
    for (const [name, offsets] of this.#missing) {
      if (this.#refused.has(essence(name))) continue;
      const [offset, ...others] = [...offsets].sort((a, b) => a - b);
      const places = others.slice(0, 3).map((other) => report.source.place(other));
      if (others.length > 3) places.push(`and ${others.length - 3} more`);
      const also = others.length > 0 ? ` It is also at ${places.join('; ')}.` : '';
      const wildcard = kind === 'permission' && isWildcard(name);
      const isValid = wildcard || isWellFormed(kind, name);
      const fault = isValid
        ? `Unknown ${wildcard ? 'collection' : kind} ${quote(name)}.`
        : faultOf(kind, name);
      const otherwise = wildcard
        ? ' Declare a permission that it covers, or remove it.'
        : isValid
          ? ` Declare it under "${kind}s".`
          : spellingAdvice(kind, name);
      const advice = known(name) ?? this.#guess(name, isValid, candidatesFor(name)) ?? otherwise;
      report.error(isValid ? 'undeclared' : 'bad-name', { offset: offset! }, fault + advice + also);
    }
  }

  #guess(name: string, isValid: boolean, candidates: readonly string[]): string | undefined {
    const isName = (word: string): boolean => this.declared.has(word) || isWildcard(word);
    const slip = slipAdvice(name, isName);
    if (slip) return slip;
    const canBeNear = name !== '' && name.length <= MAX_NAME_LENGTH;
    const nearest = (canBeNear && this.report.nearest(name, candidates)) || '';
    if (isDeniedName(name, nearest)) {
      return isValid
        ? ` If it is a ${this.kind} of its own, declare it under "${this.kind}s".${NO_DENIAL}`
        : NO_DENIAL;
    }
    // What has letters to spare is no slip: it says something that the declared name does not.
    const isSlip = nearest && essence(name).length <= essence(nearest).length + 1;
    return isSlip ? ` Did you mean "${nearest}"?` : undefined;
  }
}
