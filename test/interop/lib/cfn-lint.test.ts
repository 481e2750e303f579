import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { Pipwell } from '../../../lib/pipwell.ts';
import { appWithoutCode, withEveryOption } from '../../support/app.ts';
import { peerPath } from '../../support/peers.ts';

const EXCEPTIONS = {
  W3005: "CDK makes a function depend on its role, which the function's reference to it implies already.",
  W6001: "The admin key's secret is shown beside the API's URL, where a first deploy looks for it.",
};

test('cfn-lint finds nothing but the stated exceptions, with no option and with every option', () => {
  const app = appWithoutCode();
  onTestFinished(() => rmSync(app.outdir, { recursive: true }));
  new Pipwell(app, 'Pipwell');
  withEveryOption(app);
  const templates = app.synth().stacks.map((stack) => stack.templateFullPath);
  expect(templates).toHaveLength(4);

  const { stdout } = spawnSync(peerPath('cfn-lint/bin/cfn-lint'), ['--format', 'json', '--', ...templates], {
    encoding: 'utf8',
  });
  const findings = JSON.parse(stdout).map(({ Rule, Message }) => ({ rule: Rule.Id, message: Message }));
  expect(findings.filter(({ rule }) => !(rule in EXCEPTIONS))).toEqual([]);
  expect(new Set(findings.map(({ rule }) => rule))).toEqual(new Set(Object.keys(EXCEPTIONS)));
});
