import { X509Certificate } from 'node:crypto';
import { pastedText } from './pasted.ts';

function isCertificate(pem: string): boolean {
  try {
    return Boolean(new X509Certificate(pem));
  } catch {
    return false;
  }
}

/** One or more certificates as PEM text, also with its line breaks still escaped. */
export const pastedCertificate = pastedText
  .overwrite((pem) => pem.replaceAll('\\n', '\n').trim())
  .refine(isCertificate, 'must be PEM text, from -----BEGIN CERTIFICATE----- on');
