import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  CreateTableCommand,
  type CreateTableInput,
  DescribeTableCommand,
  DynamoDBClient,
} from '@aws-sdk/client-dynamodb';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import {
  CreateSecretCommand,
  GetSecretValueCommand,
  PutSecretValueCommand,
  SecretsManagerClient,
} from '@aws-sdk/client-secrets-manager';
import { CreateQueueCommand, GetQueueAttributesCommand, SQSClient } from '@aws-sdk/client-sqs';
import type { ClientConfiguration } from './aws/endpoint.ts';
import { arn, type Template } from './template.ts';

/** Resources that exist here only as a name, and the service and path of their ARN. */
const NAMED_ONLY: Record<string, [service: string, prefix: string]> = {
  'AWS::KMS::Key': ['kms', 'key/'],
  'AWS::IAM::Role': ['iam', 'role/'],
  'AWS::IAM::ManagedPolicy': ['iam', 'policy/'],
  'AWS::Logs::LogGroup': ['logs', 'log-group:'],
  'AWS::Lambda::Function': ['lambda', 'function:'],
  'AWS::ApiGatewayV2::Integration': ['apigateway', 'integrations/'],
};

/** Does CloudFormation's job: makes what the template holds, and keeps what an earlier start made. */
export async function provision(template: Template, aws: ClientConfiguration, apiUrl: string): Promise<void> {
  for (const [type, [service, prefix]] of Object.entries(NAMED_ONLY)) {
    for (const id of template.idsOf(type)) template.define(id, { Ref: id, Arn: arn(service, prefix + id) });
  }
  for (const id of template.idsOf('AWS::ApiGatewayV2::Api')) template.define(id, { Ref: id, ApiEndpoint: apiUrl });
  for (const create of [createTables, createBuckets, createSecrets, createQueues]) await create(template, aws);
}

/** Gives the first admin key. A chosen one replaces the one in the secret. */
export async function settleAdminKey(template: Template, aws: ClientConfiguration, chosen?: string): Promise<string> {
  const client = new SecretsManagerClient(aws);
  const SecretId = template.output('AdminKeySecret');
  const { SecretString: stored = '' } = await client.send(new GetSecretValueCommand({ SecretId }));
  if (chosen && chosen !== stored) await client.send(new PutSecretValueCommand({ SecretId, SecretString: chosen }));
  return chosen ?? stored;
}

function ignoring(errorName: string): (error: Error) => undefined {
  return (error) => {
    if (error.name !== errorName) throw error;
  };
}

async function createTables(template: Template, aws: ClientConfiguration): Promise<void> {
  const client = new DynamoDBClient(aws);
  for (const TableName of template.idsOf('AWS::DynamoDB::Table')) {
    const { KeySchema, AttributeDefinitions, BillingMode } = template.properties<CreateTableInput>(TableName);
    await client
      .send(new CreateTableCommand({ TableName, KeySchema, AttributeDefinitions, BillingMode }))
      .catch(ignoring('ResourceInUseException'));
    for (let attempt = 0; ; attempt++) {
      const { Table } = await client.send(new DescribeTableCommand({ TableName }));
      if (Table?.TableStatus === 'ACTIVE') break;
      if (attempt === 500) throw new Error('The first start was cut short. Delete the data folder and start again.');
      await sleep(10);
    }
    template.define(TableName, { Ref: TableName, Arn: arn('dynamodb', `table/${TableName}`) });
  }
}

async function createBuckets(template: Template, aws: ClientConfiguration): Promise<void> {
  const client = new S3Client(aws);
  for (const id of template.idsOf('AWS::S3::Bucket')) {
    const Bucket = id.toLowerCase();
    await client.send(new CreateBucketCommand({ Bucket }));
    template.define(id, { Ref: Bucket, Arn: `arn:aws:s3:::${Bucket}` });
  }
}

async function createSecrets(template: Template, aws: ClientConfiguration): Promise<void> {
  const client = new SecretsManagerClient(aws);
  for (const id of template.idsOf('AWS::SecretsManager::Secret')) {
    await client
      .send(new CreateSecretCommand({ Name: id, SecretString: randomBytes(24).toString('hex') }))
      .catch(ignoring('ResourceExistsException'));
    const { ARN = '' } = await client.send(new GetSecretValueCommand({ SecretId: id }));
    template.define(id, { Ref: ARN });
  }
}

async function createQueues(template: Template, aws: ClientConfiguration): Promise<void> {
  const client = new SQSClient(aws);
  const deadLettersFirst = template
    .idsOf('AWS::SQS::Queue')
    .sort((a, b) => Number(template.has(a, 'RedrivePolicy')) - Number(template.has(b, 'RedrivePolicy')));
  for (const QueueName of deadLettersFirst) {
    const properties = template.properties<Record<string, unknown>>(QueueName);
    const Attributes = Object.fromEntries(
      ['VisibilityTimeout', 'MessageRetentionPeriod', 'RedrivePolicy']
        .filter((name) => name in properties)
        .map((name) => [name, JSON.stringify(properties[name])]),
    );
    const { QueueUrl = '' } = await client.send(new CreateQueueCommand({ QueueName, Attributes }));
    const reply = await client.send(new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ['QueueArn'] }));
    template.define(QueueName, { Ref: QueueUrl, Arn: reply.Attributes?.QueueArn ?? '' });
  }
}
