import type { ReportProblem } from '../mapping/contract.ts';

/** For each rule: how many records it failed on, and the first of them. */
export type ProblemCounts = Record<string, { count: number; firstId: string; message: string }>;

/** Counts the rules that failed on single records. */
export class RuleProblems {
  readonly counts: ProblemCounts;

  constructor(counts: ProblemCounts = {}) {
    this.counts = structuredClone(counts);
  }

  reporter(collection: string, id: string): ReportProblem {
    return (target, message) => {
      const key = `"${target}" in ${collection}`;
      const problem = this.counts[key] ?? { count: 0, firstId: id, message: message.slice(0, 300) };
      problem.count++;
      this.counts[key] = problem;
    };
  }

  get warnings(): string[] {
    return Object.entries(this.counts).map(
      ([rule, { count, firstId, message }]) =>
        `The rule for ${rule} failed on ${count} record(s), which now lack it. The first is ${firstId}: ${message}`,
    );
  }
}
