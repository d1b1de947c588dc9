import { MAX_NAME_LENGTH, PERMISSION_NAME, ROLE_NAME } from '../../../names.js';
import { lookAlikeHint } from '../../look-alikes.js';
import { quote } from '../../printable.js';
import type { Report } from '../../report.js';
import type { Text } from '../../tree.js';

const RULES = {
  role: { pattern: ROLE_NAME, rule: 'Use only a-z, 0-9 and _, as in "pro_user".' },
  permission: {
    pattern: PERMISSION_NAME,
    rule: 'Use two parts of a-z, 0-9 and _ with a dot between them, as in "user.read_all".',
  },
};

/** A name without the case and the punctuation in which a slip of the pen lies. */
const essence = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, '');

/** The roles of a policy, or its permissions: which are declared, and which are used but are not. */
export class Namespace {
  /** Each good name, where it is first declared. */
  readonly declared = new Map<string, Text>();
  readonly #refused = new Set<string>();
  readonly #missing = new Map<string, Set<number>>();

  constructor(
    private readonly kind: 'role' | 'permission',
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
    if (!this.check(name)) {
      // A slip of the indentation, or a missing comma, runs several names together.
      for (const word of [name.text, ...name.text.split(/[\s,]+/)])
        this.#refused.add(essence(word));
      return false;
    }
    this.declared.set(name.text, name);
    return true;
  }

  /** Says whether a name is well formed, and reports it if not. */
  check(name: Text): boolean {
    const fault = this.#faultOf(name.text);
    if (fault) this.report.error('bad-name', name, fault);
    return !fault;
  }

  /** Notes the use of a name that is not declared. */
  miss({ text, offset }: Text): void {
    const offsets = this.#missing.get(text);
    if (offsets) offsets.add(offset);
    // No more than this can be listed.
    else if (this.#missing.size < 100_000) this.#missing.set(text, new Set([offset]));
  }

  /** Reports each missing name once, however often it is used, unless its declaration was refused. */
  reportMissing(advise: (name: string) => string): void {
    for (const [name, offsets] of this.#missing) {
      if (this.#refused.has(essence(name))) continue;
      const [offset, ...others] = [...offsets].sort((a, b) => a - b);
      const places = others.slice(0, 3).map((other) => this.report.source.place(other));
      if (others.length > 3) places.push(`and ${others.length - 3} more`);
      const also = others.length > 0 ? ` It is also at ${places.join('; ')}.` : '';
      const isWildcard = this.kind === 'permission' && /^[a-z_0-9]+\.\*$/.test(name);
      const fault = isWildcard ? undefined : this.#faultOf(name);
      const advice = name.length > MAX_NAME_LENGTH ? '' : advise(name);
      const message = fault
        ? fault + advice
        : `Unknown ${isWildcard ? 'collection' : this.kind} ${quote(name)}.${advice || ` Declare it under "${this.kind}s".`}`;
      this.report.error(fault ? 'bad-name' : 'undeclared', { offset: offset! }, message + also);
    }
  }

  #faultOf(name: string): string | undefined {
    const { pattern, rule } = RULES[this.kind];
    if (name.length <= MAX_NAME_LENGTH && pattern.test(name)) return undefined;
    if (name === '') return `Expected the name of a ${this.kind}; found nothing.`;
    return `${quote(name)} is not a valid ${this.kind} name.${lookAlikeHint(name) || ` ${adviceOn(name) ?? rule}`}`;
  }
}

function adviceOn(name: string): string | undefined {
  if (name.includes(' - ')) return 'Start every item of a list in the same column.';
  if (/\.\w+ \w+\./.test(name)) return 'Put a comma between two names.';
  if (name.includes(',')) return 'Put a list in brackets, as in [a, b].';
  if (name.includes('*')) {
    return 'A wildcard is a whole collection, as in "user.*", and stands only in a list that grants or tests permissions.';
  }
  if (name.length <= MAX_NAME_LENGTH) return undefined;
  return `It has ${name.length} characters, and the limit is ${MAX_NAME_LENGTH}.`;
}
