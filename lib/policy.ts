import { ArnFormat, type Stack } from 'aws-cdk-lib';
import { Effect, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { EVENT_SOURCE } from '../shared/platform/names.ts';
import type { Privileges } from './privileges.ts';
import type { Queues } from './queues.ts';
import type { StateStack } from './state-stack.ts';

export const EVENT_BUS = 'default';

/** What the privileges refer to. */
export interface Resources {
  stack: Stack;
  state: StateStack;
  queues: Queues;
  deploymentName: string;
}

type Conditions = Record<string, Record<string, unknown>>;

/** Turns a function's line in the table of privileges into the statements of its role. */
export function statementsFor(privileges: Privileges, resources: Resources): PolicyStatement[] {
  return [tableStatements, blobStatements, secretStatements, messageStatements, modelStatements, keyStatements].flatMap(
    (statements) => statements(privileges, resources),
  );
}

/** Lambda needs these to attach a function to a VPC. The second statement keeps them from the function's code. */
export function networkStatements(): PolicyStatement[] {
  const actions = [
    'ec2:CreateNetworkInterface',
    'ec2:DescribeNetworkInterfaces',
    'ec2:DescribeSubnets',
    'ec2:DeleteNetworkInterface',
    'ec2:AssignPrivateIpAddresses',
    'ec2:UnassignPrivateIpAddresses',
  ];
  const fromCode = { Null: { 'lambda:SourceFunctionArn': 'false' } };
  return [
    ...allow(actions, ['*']),
    new PolicyStatement({ effect: Effect.DENY, actions, resources: ['*'], conditions: fromCode }),
  ];
}

function allow(actions: string[], resources: string[], conditions?: Conditions): PolicyStatement[] {
  return resources.length > 0 ? [new PolicyStatement({ actions, resources, conditions })] : [];
}

function tableStatements(
  { reads, writes, deletes = [], audit = [] }: Privileges,
  { state }: Resources,
): PolicyStatement[] {
  function allowKinds(actions: string[], kinds: string[]): PolicyStatement[] {
    const leadingKeys = { 'dynamodb:LeadingKeys': [...new Set(kinds)].map((kind) => `${kind}#*`) };
    return allow(actions, kinds.length > 0 ? [state.table.tableArn] : [], { 'ForAllValues:StringLike': leadingKeys });
  }
  return [
    ...allowKinds(['dynamodb:GetItem', 'dynamodb:Query'], [...reads, ...writes, ...deletes]),
    ...allowKinds(['dynamodb:PutItem'], writes),
    ...allowKinds(['dynamodb:DeleteItem'], [...writes, ...deletes]),
    ...audit.flatMap((use) =>
      allow([use === 'append' ? 'dynamodb:PutItem' : 'dynamodb:Query'], [state.auditTable.tableArn]),
    ),
  ];
}

function blobStatements(privileges: Privileges, { state }: Resources): PolicyStatement[] {
  const { readsBlobs = [], writesBlobs = [], deletesBlobs = [] } = privileges;
  function folderOf(area: string): string {
    return state.bucket.arnForObjects(`${area}/*`);
  }
  const readable = [...readsBlobs, ...writesBlobs].map(folderOf);
  return [
    ...allow(['s3:GetObject'], readable),
    ...allow(['s3:PutObject'], writesBlobs.map(folderOf)),
    ...allow(['s3:DeleteObject'], [...writesBlobs, ...deletesBlobs].map(folderOf)),
    // Without this, S3 answers a read of a missing object with 403 in place of 404.
    ...allow(['s3:ListBucket'], readable.length > 0 ? [state.bucket.bucketArn] : []),
  ];
}

function secretStatements(privileges: Privileges, { stack, state, deploymentName }: Resources): PolicyStatement[] {
  const { readsSecrets = [], writesSecrets = [], deletesSecrets = [], stackSecrets = [] } = privileges;
  function folderOf(kind: string): string {
    return stack.formatArn({
      service: 'secretsmanager',
      resource: 'secret',
      resourceName: `${deploymentName}/${kind}/*`,
      arnFormat: ArnFormat.COLON_RESOURCE_NAME,
    });
  }
  const readable = [
    ...[...readsSecrets, ...writesSecrets].map(folderOf),
    ...stackSecrets.map((name) => state.secrets[name].secretArn),
  ];
  return [
    ...allow(['secretsmanager:GetSecretValue'], readable),
    ...allow(['secretsmanager:CreateSecret', 'secretsmanager:PutSecretValue'], writesSecrets.map(folderOf)),
    ...allow(['secretsmanager:DeleteSecret'], [...writesSecrets, ...deletesSecrets].map(folderOf)),
  ];
}

function messageStatements(privileges: Privileges, { stack, queues }: Resources): PolicyStatement[] {
  const { sendsTo = [], emitsEvents } = privileges;
  const bus = stack.formatArn({ service: 'events', resource: 'event-bus', resourceName: EVENT_BUS });
  return [
    ...allow(
      ['sqs:SendMessage'],
      sendsTo.map((name) => queues.byName[name].queueArn),
    ),
    ...allow(['events:PutEvents'], emitsEvents ? [bus] : [], {
      'ForAllValues:StringEquals': { 'events:source': [EVENT_SOURCE] },
    }),
  ];
}

/** A tenant chooses its model after the deploy, and an inference profile may route to any region. */
function modelStatements({ callsModels }: Privileges, { stack }: Resources): PolicyStatement[] {
  const models = [
    stack.formatArn({ service: 'bedrock', region: '*', account: '', resource: 'foundation-model/*' }),
    stack.formatArn({ service: 'bedrock', region: '*', resource: 'inference-profile/*' }),
  ];
  return allow(['bedrock:InvokeModel'], callsModels ? models : []);
}

/** The key works only through the services that store data, so their grants decide what can be decrypted. */
function keyStatements({ writesBlobs, writesSecrets }: Privileges, { stack, state }: Resources): PolicyStatement[] {
  const services = ['dynamodb', 's3', 'secretsmanager'].map((service) => `${service}.${stack.region}.amazonaws.com`);
  const actions = writesBlobs || writesSecrets ? ['kms:Decrypt', 'kms:GenerateDataKey'] : ['kms:Decrypt'];
  return allow(actions, [state.key.keyArn], { StringEquals: { 'kms:ViaService': services } });
}
