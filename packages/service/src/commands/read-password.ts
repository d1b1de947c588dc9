import { isUtf8 } from 'node:buffer';
import { buffer } from 'node:stream/consumers';
import prompt from '@inquirer/password';
import { Field } from '../fields.js';
import { compileCheck } from '../validation.js';

const check = compileCheck(Field.newPassword, 'password');

/** A new password, from standard input or a hidden prompt. It is never an argument, which `ps` shows. */
export async function readPassword(fromStdin: boolean | undefined): Promise<string> {
  return fromStdin ? piped() : typed();
}

async function piped(): Promise<string> {
  const bytes = await buffer(process.stdin);
  if (!isUtf8(bytes)) throw new Error('The password is not valid UTF-8.');
  // An editor or `echo` adds these, and nobody would type them at a login.
  const password = bytes.toString().replace(/^\uFEFF|\r?\n$/g, '');
  if (/[\r\n]/.test(password)) throw new Error('The password must be one line.');
  const problem = check(password);
  if (problem) throw problem;
  return password;
}

async function typed(): Promise<string> {
  if (!process.stdin.isTTY) {
    throw new Error(
      'There is no terminal to ask for a password. Pipe it in, with --password-stdin.',
    );
  }
  const context = { output: process.stderr };
  const validate = (text: string): string | true => check(text)?.message ?? true;
  const password = await prompt({ message: 'Password:', validate }, context);
  if (password === (await prompt({ message: 'Once more:' }, context))) return password;
  throw new Error('The two passwords differ.');
}
