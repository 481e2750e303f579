const SECRET_PARTS = /passw(or)?d|passphrase|secret(?!ar)|credential|token|(api|private|access|signing)_?key/i;

/** Whether a field's name suggests that it holds a password or the like. */
export function isSecretName(name: string): boolean {
  return SECRET_PARTS.test(name);
}
