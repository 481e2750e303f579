/** Telling wherever they stand, also inside a name with no word breaks. */
const SECRET_PARTS =
  /passw(or)?d|pass(phrase|code|hash)|pw(d)?hash|secret(?!ar)|credential|(api|private|access|signing|encryption|session)key|(access|refresh|auth|api|session|reset)token|(recovery|backup)code|connectionstring|authenticationstring|securityanswer/;
const SECRET_WORDS = new Set('pass pw pwd jwt salt otp totp pin cvv cvc'.split(' '));

export function wordsOf(name: string): string[] {
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z]+/);
}

/** Whether a field of this name seems to hold a password, a token or the like. */
export function isSecretName(name: string): boolean {
  const words = wordsOf(name);
  return SECRET_PARTS.test(words.join('')) || words.some((word) => SECRET_WORDS.has(word) || /tokens?$/.test(word));
}
