const DECIMAL = /^(-?)(\d*)\.?(\d*)(?:e([+-]?\d+))?$/i;

/** One spelling for each decimal value: `1.10`, `01.1` and `11e-1` all give the same. */
function canonicalDecimal(text: string): string | undefined {
  const match = DECIMAL.exec(text);
  if (!match) return undefined;
  const [, sign, whole = '', fraction = '', exponent = '0'] = match;
  const digits = (whole + fraction).replace(/^0+/, '');
  const significant = digits.replace(/0+$/, '');
  if (!significant) return '0';
  return `${sign}0.${significant}e${Number(exponent) + digits.length - fraction.length}`;
}

/** The number, if JSON writes it with the same value; otherwise the text. */
export function exactNumber(text: string): number | string {
  const number = Number(text);
  if (!(Math.abs(number) <= Number.MAX_SAFE_INTEGER)) return text;
  const written = String(number);
  return written === text || canonicalDecimal(written) === canonicalDecimal(text) ? number : text;
}
