import ts from 'typescript';

/** A strict project with a bundler, where top-level `await` and imports without an ending both work. */
const { options } = ts.convertCompilerOptionsFromJson(
  {
    target: 'es2022',
    lib: ['es2023', 'dom', 'dom.iterable'],
    module: 'preserve',
    moduleDetection: 'force',
    types: ['node'],
    strict: true,
    experimentalDecorators: true,
    useDefineForClassFields: false,
    skipLibCheck: true,
    noEmit: true,
  },
  '.',
);

// Each page is a program of its own, so that one page's imports cannot complete another's types.
// The libraries' declarations are parsed once.
const host = ts.createCompilerHost(options);
const parse = host.getSourceFile;
const parsed = new Map();
host.getSourceFile = (path, ...rest) => {
  if (!parsed.has(path)) parsed.set(path, parse(path, ...rest));
  return parsed.get(path);
};

export const programOf = (files) => ts.createProgram(files, options, host);

/** The errors in some files, each with its path and its line, counted from 1. */
export function typeErrors(files) {
  return ts.getPreEmitDiagnostics(programOf(files)).map((error) => ({
    path: error.file?.fileName,
    line: error.file ? error.file.getLineAndCharacterOfPosition(error.start).line + 1 : 0,
    message: ts.flattenDiagnosticMessageText(error.messageText, '\n'),
  }));
}
