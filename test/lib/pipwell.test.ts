import { readFileSync, rmSync } from 'node:fs';
import { Aspects } from 'aws-cdk-lib';
import { AwsSolutionsChecks, ServerlessChecks } from 'cdk-nag';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { routeTable } from '../../functions/route-table.ts';
import { resolveOptions } from '../../lib/options.ts';
import { Pipwell } from '../../lib/pipwell.ts';
import { FUNCTION_NAMES } from '../../shared/platform/names.ts';
import { appWithoutCode, withEveryOption } from '../support/app.ts';
import { NAG_EXCEPTIONS } from './nag-exceptions.ts';

let assembly;

beforeAll(() => {
  const app = appWithoutCode();
  new Pipwell(app, 'Pipwell');
  withEveryOption(app);
  Aspects.of(app).add(new AwsSolutionsChecks({ reports: false }));
  Aspects.of(app).add(new ServerlessChecks({ reports: false }));
  assembly = app.synth();
});
afterAll(() => rmSync(assembly.directory, { recursive: true }));

const templateOf = (stackName) => assembly.getStackByName(stackName).template;
const all = (stackName, type) =>
  Object.values(templateOf(stackName).Resources)
    .filter((resource) => resource.Type === `AWS::${type}`)
    .map((resource) => resource.Properties);

describe('the state stack', () => {
  test.each(['Pipwell-State', 'Platform-Pip-State'])('%s retains its resources under pinned ids', (stackName) => {
    const retained = Object.entries(templateOf(stackName).Resources).filter(
      ([, resource]) => resource.DeletionPolicy === 'Retain' && resource.UpdateReplacePolicy === 'Retain',
    );
    // A changed id makes CloudFormation start an empty resource beside the one with the data.
    expect(Object.fromEntries(retained.map(([id, resource]) => [id, resource.Type]))).toEqual({
      Key961B73FD: 'AWS::KMS::Key',
      TableCD117FA1: 'AWS::DynamoDB::Table',
      AuditTableB07F8EEB: 'AWS::DynamoDB::Table',
      Bucket83908E77: 'AWS::S3::Bucket',
      AdminKeyC19094DA: 'AWS::SecretsManager::Secret',
      SigningKeyEEFC2790: 'AWS::SecretsManager::Secret',
    });
  });

  test('holds everything that stores data', () => {
    for (const type of ['DynamoDB::Table', 'S3::Bucket', 'KMS::Key', 'SecretsManager::Secret']) {
      expect(all('Pipwell-Service', type)).toEqual([]);
    }
  });
});

describe('the service stack', () => {
  test('has a route for each line of the route table, and a catch-all', () => {
    const keys = all('Pipwell-Service', 'ApiGatewayV2::Route').map((route) => route.RouteKey);
    const wanted = Object.values(routeTable).flatMap((routes) => routes.map(({ method, path }) => `${method} ${path}`));
    expect(keys.filter((key) => !key.endsWith('{unknown+}')).sort()).toEqual(wanted.sort());
    expect(keys).toContain('GET /{unknown+}');
  });

  test('gives each function a role of its own, and no VPC or loopback', () => {
    const functions = all('Pipwell-Service', 'Lambda::Function');
    expect(new Set(functions.map(({ Role }) => JSON.stringify(Role))).size).toBe(FUNCTION_NAMES.length);
    for (const { Runtime, Architectures, VpcConfig, Environment } of functions) {
      expect([Runtime, Architectures, VpcConfig]).toEqual(['nodejs24.x', ['arm64'], undefined]);
      expect(Environment.Variables).not.toHaveProperty('PIPWELL_ALLOW_LOOPBACK');
    }
  });

  test('keeps a message hidden for longer than its worker can run, and reports failures one by one', () => {
    const { Resources } = templateOf('Pipwell-Service');
    const mappings = all('Pipwell-Service', 'Lambda::EventSourceMapping');
    expect(mappings.map((mapping) => mapping.BatchSize).sort()).toEqual([1, 1, 10]);
    for (const mapping of mappings) {
      const queue = Resources[mapping.EventSourceArn['Fn::GetAtt'][0]].Properties;
      const worker = Resources[mapping.FunctionName.Ref].Properties;
      expect(queue.VisibilityTimeout).toBeGreaterThan(worker.Timeout);
      expect(queue.RedrivePolicy.maxReceiveCount).toBe(5);
      expect(worker.RecursiveLoop).toBe('Allow');
      expect(mapping.FunctionResponseTypes).toEqual(['ReportBatchItemFailures']);
      expect(mapping.MaximumBatchingWindowInSeconds).toBeUndefined();
    }
  });

  test('has a runbook heading for each alarm', () => {
    const runbook = readFileSync(new URL('../../docs/runbook.md', import.meta.url), 'utf8');
    const names = all('Pipwell-Service', 'CloudWatch::Alarm').map(({ AlarmName }) => AlarmName.split('-')[1]);
    expect(names).toEqual(expect.arrayContaining(['EventDeadLetters', 'StaleConnections', 'HeldRuns']));
    for (const name of names) expect(runbook).toContain(`\n### ${name}\n`);
  });
});

describe('options', () => {
  test('put every function that reaches out in the VPC', () => {
    const outside = all('Platform', 'Lambda::Function').filter(({ VpcConfig }) => !VpcConfig);
    expect(outside.map(({ Handler }) => Handler)).toEqual(['webhook.handler', 'scheduler.handler']);
  });

  test('reach the functions', () => {
    expect(all('Platform', 'Lambda::Function')[0].Environment.Variables).toMatchObject({
      PIPWELL_DEPLOYMENT: 'Platform-Pip',
      PIPWELL_PUBLIC_URL: 'https://pip.corp.example',
      PIPWELL_ALLOW_LIST: '10.0.0.0/8,opal.corp.example',
      PIPWELL_RETENTION_DAYS: '30',
      PIPWELL_OIDC_ISSUER: 'https://login.corp.example',
      PIPWELL_OIDC_AUDIENCE: 'pipwell',
      PIPWELL_OIDC_TENANT_CLAIM: 'org',
    });
  });

  test('reach the API and the alarms', () => {
    expect(all('Platform', 'ApiGatewayV2::Api')).toMatchObject([
      { DisableExecuteApiEndpoint: true, CorsConfiguration: { AllowOrigins: ['https://pap.corp.example'] } },
    ]);
    expect(all('Platform', 'ApiGatewayV2::Stage')).toMatchObject([
      { DefaultRouteSettings: { ThrottlingRateLimit: 10, ThrottlingBurstLimit: 20 } },
    ]);
    expect(all('Platform', 'ApiGatewayV2::ApiMapping')).toHaveLength(1);
    for (const alarm of all('Platform', 'CloudWatch::Alarm')) expect(alarm.AlarmActions[0]).toMatch(/on-call$/);
    expect(all('Platform', 'CloudWatch::Dashboard')).toHaveLength(0);
    expect(all('Pipwell-Service', 'CloudWatch::Dashboard')).toHaveLength(1);
  });

  test.each([
    [{ retentionDays: 0 }, 'retentionDays'],
    [{ allowList: ['a.example, b.example'] }, 'allowList'],
    [{ oidc: { issuer: 'http://login.example', audience: 'a' } }, 'oidc.issuer'],
    [{ corsOrigins: ['https://pap.example/'] }, 'corsOrigins'],
    [{ deploymentName: 'a/b' }, 'deploymentName'],
    [{ securityGroups: [] }, 'need vpc'],
  ])('%j is refused by name', (props, name) => {
    expect(() => resolveOptions(props, 'Pipwell')).toThrow(name);
  });
});

describe('cdk-nag', () => {
  const findings = () =>
    assembly.stacks
      .flatMap((stack) => stack.messages)
      .filter(({ entry }) => /^(AwsSolutions|Serverless|CdkNag)/.test(entry.data))
      .map(({ id, entry }) => `${id} ${entry.data}`);
  const covers = ({ rule, where }, finding) => finding.includes(` ${rule}`) && where.test(finding);

  test('finds nothing but the stated exceptions', () => {
    const unexplained = findings().filter((finding) => !NAG_EXCEPTIONS.some((entry) => covers(entry, finding)));
    expect(unexplained).toEqual([]);
  });

  test('needs every stated exception', () => {
    expect(NAG_EXCEPTIONS.filter((entry) => !findings().some((finding) => covers(entry, finding)))).toEqual([]);
  });
});
