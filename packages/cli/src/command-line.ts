/** A command for the user to run, in quotes for a message. Each argument stays one, in this system's shell. */
export function commandLine(...args: readonly string[]): string {
  return `"${['respo', ...args.map(shellWord)].join(' ')}"`;
}

/** A path as an argument that cannot pass for an option. `-` alone stays standard input. */
export function pathArgument(path: string): string {
  return path.replace(/^-(?=.)/s, './-');
}

function shellWord(text: string): string {
  if (process.platform === 'win32') return /^[\w.:/\\-]+$/.test(text) ? text : `"${text}"`;
  return /^[\w.:/-]+$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}
