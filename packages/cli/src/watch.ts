import { statSync } from 'node:fs';

const INTERVAL_MS = 100;

/**
 * Calls `onChange` at once, and then whenever the file has changed and come to rest, until the process
 * is told to stop. It asks by path: events would miss a save by renaming, a swapped link, a folder
 * that is made again, and the volumes of some containers.
 */
export function watchFile(path: string, onChange: () => void): Promise<void> {
  let seen = stateOf(path);
  let handled = seen;
  const timer = setInterval(() => {
    const state = stateOf(path);
    if (state === seen && state !== handled) {
      handled = state;
      onChange();
    }
    seen = state;
  }, INTERVAL_MS);
  const stopped = new Promise<void>((resolve) => {
    process.once('SIGINT', resolve).once('SIGTERM', resolve);
  });
  onChange();
  return stopped.then(() => clearInterval(timer));
}

function stateOf(path: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return 'unreadable';
  }
}
