import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect } from 'chai';
import { RespoError } from '@respo/core';
import { compilePolicy } from '@respo/core/compiler';

/** The policy of the manual. */
export const EXAMPLE = readFileSync(
  resolve(__dirname, '../../../../docs/examples/respo.yml'),
  'utf8',
);

/** A policy that says who may assign. */
export const ORGANISATION = readFileSync(
  resolve(__dirname, '../../../../test/fixtures/format-2-assigns/respo.yml'),
  'utf8',
);

/** The example with one piece of text replaced. */
export function edited(from, to) {
  expect(EXAMPLE).to.include(from);
  return EXAMPLE.replace(from, () => to);
}

/** The error that `action` throws, which must be one of ours. */
export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof RespoError) return error;
    throw error;
  }
  return expect.fail('Nothing was thrown.');
}

/** The problems of a bad policy, each as `line:column code: message`. */
export function problemsOf(source) {
  const { code, diagnostics } = thrownBy(() => compilePolicy(source));
  expect(code).to.equal('ERR_RESPO_POLICY');
  return diagnostics.map(
    ({ line, column, code, message }) => `${line}:${column} ${code}: ${message}`,
  );
}

/** Asserts that a policy has just these problems. Each is the start of one, then any further parts. */
export function expectProblems(source, ...expected) {
  const problems = problemsOf(source);
  expect(problems, problems.join('\n')).to.have.length(expected.length);
  expected.forEach((each, index) => {
    const [start, ...parts] = each.split(' … ');
    expect(problems[index].slice(0, start.length), problems[index]).to.equal(start);
    for (const part of parts) expect(problems[index]).to.include(part);
  });
}

/** `count` pieces of text, joined. */
export function times(count, piece) {
  return Array.from({ length: count }, (_, index) => piece(index)).join('');
}
