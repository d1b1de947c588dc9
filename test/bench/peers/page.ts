import { format } from 'prettier';

/** The page with each table put between its `<!-- figures: NAME -->` and `<!-- end -->`. */
export async function pageWith(page, tables) {
  for (const [name, [, text]] of Object.entries(tables)) {
    const place = new RegExp(`(<!-- figures: ${name} -->)[^]*?(<!-- end -->)`);
    if (!place.test(page)) throw new Error(`The page has no place for the figures "${name}".`);
    page = page.replace(place, (_, start, end) => `${start}\n\n${text}\n\n${end}`);
  }
  return format(page, { parser: 'markdown' });
}
