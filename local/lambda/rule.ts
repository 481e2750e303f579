import { randomUUID } from 'node:crypto';
import { ACCOUNT, REGION, type Template } from '../template.ts';
import type { Functions } from './functions.ts';

interface RuleProperties {
  ScheduleExpression: string;
  Targets: { Arn: string }[];
}

export interface ScheduledRule {
  periodMs: number;
  /** Invokes the targets and waits for them. */
  fire(): Promise<void>;
}

export function scheduledRule(template: Template, functions: Functions): ScheduledRule {
  const [rule] = template.propertiesOf<RuleProperties>('AWS::Events::Rule');
  const minutes = /^rate\((\d+) minutes?\)$/.exec(rule?.ScheduleExpression ?? '')?.[1];
  if (!rule || !minutes) throw new Error('The template has no rule with a rate in minutes.');
  return {
    periodMs: Number(minutes) * 60_000,
    async fire() {
      const event = {
        version: '0',
        id: randomUUID(),
        source: 'aws.events',
        'detail-type': 'Scheduled Event',
        account: ACCOUNT,
        region: REGION,
        time: new Date().toISOString(),
        resources: [],
        detail: {},
      };
      await Promise.all(rule.Targets.map((target) => functions.find(target.Arn).invoke(event)));
    },
  };
}
