// The checks that every connector must pass. They use node:assert, so any test runner can run them:
//
//   const cases = conformanceCases({
//     connector: acmeConnector,
//     async start(content) { // 'paged', 'empty' or 'odd-ids': see subject.ts
//       const acme = await startAcme(content);
//       return {
//         configuration: { url: acme.url, page_size: 2 },
//         credentials: { api_key: acme.key },
//         ids: { users: acme.userIds },
//         close: acme.close,
//       };
//     },
//   });
//   for (const { name, run } of cases) test(name, run);
//
// The suite injects HTTP faults by itself. A connector that opens its own sockets sets `http: false`, and its
// fixture adds `wrongCredentials` and `interrupt()`. A source that sends everything at once sets `paged: false`.
import { httpFaultCases } from './http-fault-cases.ts';
import { ownFaultCases } from './own-fault-cases.ts';
import { readingCases } from './reading-cases.ts';
import type { ConformanceCase, Subject } from './subject.ts';
import { templateCase } from './template-case.ts';

export { type Content, type Fixture, ODD_IDS, type Subject } from './subject.ts';

export function conformanceCases(subject: Subject): ConformanceCase[] {
  const faultCases = subject.http === false ? ownFaultCases(subject) : httpFaultCases(subject);
  return [templateCase(subject), ...readingCases(subject), ...faultCases];
}
