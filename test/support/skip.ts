/** Reports a test as skipped, with the reason in its title. */
export function skip(title, reason) {
  it.skip(`${title} (skipped: ${reason})`);
}
