import { existsSync, readFileSync } from 'node:fs';

/** What reporter.cjs has written of a suite so far. */
function readMarks(file) {
  const [total, marks = ''] = existsSync(file) ? readFileSync(file, 'utf8').split('\n') : [];
  const count = (mark) => marks.split(mark).length - 1;
  return { total, ended: count('.'), failed: count('F') };
}

/** How far a run has come, as one line. */
export class Progress {
  #began = Date.now();
  #files = new Map();
  #running = new Set();
  #suites;

  constructor(suites) {
    this.#suites = suites;
  }

  start(suite, file) {
    this.#files.set(suite, file);
    this.#running.add(suite);
  }

  end(suite) {
    this.#running.delete(suite);
  }

  toString() {
    const seconds = Math.round((Date.now() - this.#began) / 1000);
    const clock = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
    const all = [...this.#files].map(([suite, file]) => ({ suite, ...readMarks(file) }));
    const failed = all.reduce((sum, each) => sum + each.failed, 0);
    const running = all
      .filter(({ suite }) => this.#running.has(suite))
      .map(({ suite, total, ended }) => `${suite} (${total ? `${ended} of ${total}` : 'loading'})`);
    const done = `${all.length - running.length} of ${this.#suites} suites done`;
    return `[${clock}] ${done}, ${failed} failed so far. Running: ${running.join(', ')}`;
  }
}
