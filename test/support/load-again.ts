/** Loads a second copy of a module and of all that lies in `folders`, as a bundler would. */
export function loadAgain(name, ...folders) {
  const inside = () =>
    Object.keys(require.cache).filter((path) => folders.some((folder) => path.startsWith(folder)));
  const first = inside().map((path) => [path, require.cache[path]]);
  const forget = () => inside().forEach((path) => delete require.cache[path]);
  forget();
  try {
    return require(name);
  } finally {
    forget();
    Object.assign(require.cache, Object.fromEntries(first));
  }
}
