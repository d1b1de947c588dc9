import { expect } from 'chai';
import { compilePolicy } from '@respo/core/compiler';
import { parse, stringify } from 'yaml';
import { edited, EXAMPLE, expectProblems } from './example';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const latin1 = (text) => Buffer.from(text, 'latin1');

describe('files as people save them', () => {
  const clean = compilePolicy(EXAMPLE).toJSON();
  const forms = {
    'a byte-order mark': Buffer.from(`\ufeff${EXAMPLE}`),
    'a byte-order mark in a string': `\ufeff${EXAMPLE}`,
    'UTF-16LE': utf16(`\ufeff${EXAMPLE}`),
    'UTF-16BE': utf16(`\ufeff${EXAMPLE}`).swap16(),
    'UTF-16LE with no mark': utf16(EXAMPLE),
    'UTF-16BE with no mark': utf16(EXAMPLE).swap16(),
    'Windows-1252 in a comment': latin1(`# caf\xe9 \x93x\x94\n${EXAMPLE}`),
    CRLF: EXAMPLE.replaceAll('\n', '\r\n'),
    'CR, after a comment too': `# a\n${EXAMPLE}`.replaceAll('\n', '\r'),
    'no last line break': EXAMPLE.trimEnd(),
    'trailing spaces and tabs': EXAMPLE.replaceAll('\n', ' \t\n'),
    'a leading ---': `# a\n---\n${EXAMPLE}`,
    'a directive and an end marker': `%YAML 1.1\n---\n${EXAMPLE}...\n`,
    'a trailing ---': `${EXAMPLE}---\n`,
    'lists that are not indented': stringify(parse(EXAMPLE), { indentSeq: false }),
    JSON: JSON.stringify(parse(EXAMPLE)),
    'JSON with tabs and a schema': JSON.stringify({ $schema: 'x', ...parse(EXAMPLE) }, null, '\t'),
    'one name for each list': EXAMPLE.replace(/\[([\w.]+)\]/g, '$1'),
    'empty optional keys': edited(
      'name: default',
      'name: default\n    include:\n    renamed_from: null\n    description: ~',
    ),
    'a blank description': edited('name: default', 'name: default\n    description: " "'),
    'an empty section': EXAMPLE.replace(/tests:[^]*/, 'tests:\n'),
    'a key with no value in braces': edited(
      'name: default\n    permissions: [user.read_basic, post.read]',
      '{name: default, include, permissions: [user.read_basic, post.read]}',
    ),
    'a block of text': edited(
      'description: Runs the site',
      'description: >\n      Runs\n      the site',
    ),
    'standard tags': edited('name: admin', 'name: !!str admin'),
    anchors: `x-a: &one post.read\nx-b: &many [user.read_basic, *one]\n${edited('[user.read_basic, post.read]', '*many')}`,
    'an anchor that is defined again': `x-a: &p [&p post.update, &p post.create]\n${edited('[post.create]', '*p')}`,
    'merge keys': `x-a: &a {name: other, include: default}\nx-b: &b {<<: *a, include: admin, [k]: v}\nx-c: &c {include: admin}\n${edited('include: [default]', '<<: [*a, *c]')}`,
  };
  for (const [form, source] of Object.entries(forms)) {
    it(`reads ${form}`, () => expect(compilePolicy(source).toJSON()).to.eql(clean));
  }

  it('reads a description in each encoding, and in a mixture', () => {
    const text = 'Café “Spaß” – 5 €';
    const legacy = 'Caf\xe9 \x93Spa\xdf\x94 \x96 5 \x80';
    const source = edited('Runs the site', text);
    const mixed = Buffer.concat([latin1('# \xe9\xa0 \xe9\n'), Buffer.from(source)]);
    for (const bytes of [
      Buffer.from(source),
      utf16(source),
      latin1(edited('Runs the site', legacy)),
      mixed,
    ]) {
      expect(compilePolicy(bytes).describe('admin')).to.equal(text);
    }
  });

  it('warns of text in another code page, but not of Windows-1252', () => {
    const warnings = [];
    for (const text of ['Gr\xf6\xdfe', '\xc0\xe4\xec\xe8\xed']) {
      compilePolicy(latin1(edited('Runs the site', text)), {
        onWarning: (each) => warnings.push(each),
      });
    }
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include({ code: 'encoding', line: 26, column: 18 });
  });

  it('counts lines and columns alike in each form', () => {
    const bad = edited('[default]', '[defualt]');
    for (const source of [utf16(`\ufeff${bad}`), bad.replaceAll('\n', '\r\n')])
      expectProblems(source, '20:15');
    expectProblems('\ufeffpermissions: [$]\nroles: []', '1:15');
  });
});

describe('ambiguous files', () => {
  const cases = {
    'a tab as indentation': [edited('  - post.read', '\t- post.read'), '6:1 syntax … tab'],
    'no-break spaces as indentation': [
      edited('  - post.read', '\xa0\xa0- post.read'),
      '6:1 syntax … no-break space (U+00A0)',
    ],
    'a no-break space after a colon': [
      edited('name: admin', 'name:\xa0admin'),
      '25:10 syntax … no-break space',
    ],
    'a no-break space after a name': [
      edited('name: admin', 'name: admin\xa0'),
      '25:11 bad-name … no-break space',
    ],
    'a no-break space before a key': [
      edited('  include', '  \xa0include'),
      '20:5 unknown-key … no-break space',
    ],
    'an invisible character': [
      edited('[default]', '[def\u200bault]'),
      '20:15 bad-name … invisible character (U+200B)',
    ],
    'curly quotes': [edited('name: admin', 'name: “admin”'), '25:11 bad-name … curly quote'],
    'a typographic dash': [edited('- post.read', '– post.read'), '6:3 syntax … typographic dash'],
    'a Markdown fence': ['```yaml\n' + EXAMPLE + '```', '1:1 syntax … Markdown'],
    'a comment of JavaScript': [`// note\n${EXAMPLE}`, '1:1 syntax … starts with "#"'],
    'two documents': [`${EXAMPLE}---\n${EXAMPLE}`, '38:1 syntax: A second YAML document'],
    'a line separator in a comment': [
      edited('constraints:', '# note\u2028constraints:\nconstraints:'),
      '31:7 syntax … U+2028',
    ],
    'a control character': [edited('Runs', 'Ru\x02ns'), '26:20 encoding … U+0002'],
    'UTF-32': [Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), '1:1 encoding … UTF-32'],
    'UTF-32 with no mark': [Buffer.from([0x61, 0, 0, 0]), '1:1 encoding … UTF-32'],
    'zeros, as after a crash': [Buffer.alloc(64), '1:1 encoding'],
    'UTF-16 that is cut short': [utf16(EXAMPLE).subarray(0, 101), '1:1 encoding … cut short'],
  };
  for (const [name, [source, problem]] of Object.entries(cases)) {
    it(`names ${name}`, () => expectProblems(source, problem));
  }

  it('does not blame a syntax error on harmless text nearby or far away', () => {
    const source = edited('[default]', '[default')
      .replace('Change any', '“Change” any')
      .replace('Writes', 'Écrit')
      .replace('Runs', '“Runs”');
    expectProblems(source, '20:14 syntax … never closed');
  });
});
